# make              proves the checker sound, extracts it, and builds build/psicert-checker
# make assumptions  prints what its theorem rests on

COQC := coqc -q -w -notation-overridden,-extraction -Q ../.. Psi
DRIVER := sexp.ml reading.ml printing.ml evidence.ml main.ml
PROOFS := ../checker/Checker.vo ../checker/Matching.vo

build/psicert-checker: build/extracted.ml $(DRIVER)
	cp $(DRIVER) build
	cd build && ocamlfind ocamlopt -inline 100 -w -a -c extracted.mli extracted.ml
	cd build && ocamlfind ocamlopt -inline 100 extracted.cmx $(DRIVER) -o psicert-checker.new
	mv $@.new $@

build/extracted.ml: Extract.v $(PROOFS)
	mkdir -p build
	cp Extract.v build
	cd build && $(COQC) Extract.v > assumptions.txt
	grep -qx 'Closed under the global context' build/assumptions.txt

$(PROOFS): proofs ;

proofs:
	$(MAKE) -C .. checker/Checker.vo
	$(MAKE) -C .. checker/Matching.vo

assumptions: build/extracted.ml
	@cat build/assumptions.txt

clean:
	rm -rf build

.PHONY: proofs assumptions clean
.DELETE_ON_ERROR:
