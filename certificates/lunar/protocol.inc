-- The LUNAR protocol: Figures 1 to 7 of Borgström et al., "Broadcast psi-calculi with an
-- application to wireless protocols". docs/lunar.md explains the departures D1 to D4.
instance lunar;

-- Figure 1
LunARP(mynode, mymac, destip) <= (new rchosen, schosen)(
    !pair(rchosen, mymac)(\hops, fwdptr)RREP(hops, fwdptr)                      -- D1
       .SRrepHandler<mynode, mymac, destip, hops, fwdptr>
  | (| redirected(mynode, schosen) |)
  | 'mynode<RREQ(schosen, destip, pair(rchosen, mymac))>);

-- Figure 2
RreqHandler(mynode, mymac, myip, schosen, destip, repchn) <=                    -- D1
  if Redirected(mynode, schosen) then 0
  else tau.(
      (| redirected(mynode, schosen) |)
    | if destip = myip
      then (new rchosen)(
          !pair(rchosen, mymac)(x).IPdeliver<x, mynode>
        | 'repchn<RREP(0, pair(rchosen, mymac))>)
      else (new rchosen)(
          !pair(rchosen, mymac)(\hops, fwdptr)RREP(hops, fwdptr)                -- D1
             .IRrepHandler<mymac, repchn, hops, fwdptr>
        | 'mynode<RREQ(schosen, destip, pair(rchosen, mymac))>));

-- Figure 3
IRrepHandler(mymac, repchn, hops, fwdptr) <= (new rchosen)(                     -- D1
    !pair(rchosen, mymac)(x).'fwdptr<x>
  | 'repchn<RREP(hops + 1, pair(rchosen, mymac))>);

-- Figure 4
SRrepHandler(mynode, mymac, destip, hops, fwdptr) <= (new rchosen)(             -- D1
    !pair(rchosen, mymac)(x).'fwdptr<x>
  | (| route(mynode, destip, hops, rchosen) |));

-- Figure 5
IPdeliver(x, mynode) <= 'pair(delivered, mynode)<x>;

-- Figure 6
BrdHandler(mynode, mac, ip) <= mynode(\s, t, r)RREQ(s, t, r)
  .(RreqHandler<mynode, mac, ip, s, t, r> | BrdHandler<mynode, mac, ip>);

-- Figure 7
IPtransmit(mynode, mymac, destip, pkt) <=
  if HaveRoute(mynode, destip) then 'pair(RouteOf(mynode, destip), mymac)<pkt>
  else tau.LunARP<mynode, mymac, destip>;                                       -- D2

Resend(mynode, mymac, destip, pkt) <=                                           -- D3
  if HaveRoute(mynode, destip) then IPtransmit<mynode, mymac, destip, pkt>;

-- Node 0 sends pkt to destip.
Sender(mac, destip, pkt) <=
  IPtransmit<node(0), mac, destip, pkt> | Resend<node(0), mac, destip, pkt>;

-- The paper's Spec_n, for n = 2 and n = 4.
Spec2(pkt, ip0, ip1, ip2) <= (new mac0, mac1, mac2)(                            -- D4
    BrdHandler<node(0), mac0, ip0>
  | BrdHandler<node(1), mac1, ip1>
  | BrdHandler<node(2), mac2, ip2>
  | Sender<mac0, ip2, pkt>);

Spec4(pkt, ip0, ip1, ip2, ip3, ip4) <= (new mac0, mac1, mac2, mac3, mac4)(
    BrdHandler<node(0), mac0, ip0>
  | BrdHandler<node(1), mac1, ip1>
  | BrdHandler<node(2), mac2, ip2>
  | BrdHandler<node(3), mac3, ip3>
  | BrdHandler<node(4), mac4, ip4>
  | Sender<mac0, ip4, pkt>);

-- Generation g has a link each way between nodes i and j.
Near(g, i, j) <= (| gen = g, link(node(i), node(j)), link(node(j), node(i)) |);
