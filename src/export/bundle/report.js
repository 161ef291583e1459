// Runs the extracted checker on the certificates in this page, one at a time. It runs on the page's
// own thread, because a worker's stack is too small for it.
"use strict";

const checker = new Function(document.getElementById("checker").textContent);
const boxes = Array.from(document.querySelectorAll(".recheck"));
const [all, tally] = ["recheck-all", "recheck-tally"].map((id) => document.getElementById(id));
const waiting = [];

// The checker is a command, so it is given a file and a command line.
function run(input) {
  const path = "/static/certificate";
  const content = Array.from(new TextEncoder().encode(input), (byte) => String.fromCharCode(byte)).join("");
  const said = { printed: "", complaint: "" };
  let ending = null;
  const exit = (status) => (ending ??= { status, ...said });
  globalThis.caml_fs_tmp = [{ name: path, content }];
  globalThis.process = {
    argv: ["", "psicert-checker", path],
    stdout: { write: (text) => (said.printed += text) },
    stderr: { write: (text) => (said.complaint += text) },
    exit,
  };
  try {
    checker();
    return exit(0);
  } catch (error) {
    said.complaint += String(error);
    return exit(null);
  }
}

// What the checker's ending means for the result that the page reports.
function judge({ status, printed, complaint }, heading) {
  const lines = printed.trimEnd().split("\n");
  const statement = lines.pop();
  if (status === 0 && statement.startsWith(heading)) {
    return ["accepted", "Accepted. The checker has established:", statement, lines.join("\n")];
  }
  if (status === 0 && statement) return ["rejected", "Rejected: the certificate is for another result.", statement];
  if (status === 1 || status === 2) return ["rejected", "Rejected:", complaint.trim()];
  return ["unchecked", "This browser could not check it; run recheck.sh.", complaint.trim()];
}

function show(box, state, words, statement = "", model = "") {
  box.dataset.state = state;
  box.querySelector("output").textContent = words;
  box.querySelector(".statement").textContent = statement;
  box.querySelector("details").hidden = model === "";
  box.querySelector("details pre").textContent = model;
  box.querySelector("button").disabled = state === "pending";
}

function sumUp() {
  const count = (wanted) => boxes.filter((box) => box.dataset.state === wanted).length;
  const others = ["rejected", "unchecked", "pending"].filter(count).map((it) => `, ${count(it)} ${it}`);
  tally.textContent = `${count("accepted")} of ${boxes.length} accepted here${others.join("")}.`;
  tally.dataset.state = count("rejected") ? "rejected" : count("accepted") === boxes.length ? "accepted" : "";
  all.textContent = waiting.length ? "Stop" : "Recheck in this browser";
}

// The pause lets the page show how far it is, and take a click on "Stop".
function goOn() {
  sumUp();
  if (waiting.length) setTimeout(checkNext, 30);
}

function checkNext() {
  const box = waiting.shift();
  if (box) show(box, ...judge(run(box.querySelector(".input").textContent), box.dataset.heading));
  goOn();
}

function request(wanted) {
  const isIdle = waiting.length === 0;
  waiting.push(...wanted);
  wanted.forEach((box) => show(box, "pending", "Checking…"));
  isIdle ? goOn() : sumUp();
}

for (const box of boxes) box.querySelector("button").onclick = () => request([box]);
all.onclick = () => {
  if (waiting.length === 0) return request(boxes);
  waiting.splice(0).forEach((box) => show(box, "", ""));
  sumUp();
};
