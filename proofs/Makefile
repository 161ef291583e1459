# make              builds every proof
# make assumptions  fails unless each theorem of Results.v rests on no axiom
# make FILE.vo      builds one file and what it needs

SOURCES := $(sort $(wildcard *.v spec/*.v theory/*.v examples/*.v checker/*.v checker/*/*.v lunar/*.v networks/*.v))

all: Makefile.coq
	$(MAKE) -f Makefile.coq

%.vo: Makefile.coq FORCE
	$(MAKE) -f Makefile.coq $@

assumptions: all
	./check-assumptions

clean: Makefile.coq
	$(MAKE) -f Makefile.coq cleanall
	rm -f Makefile.coq Makefile.coq.conf .sources

Makefile.coq: _CoqProject .sources
	coq_makefile -f _CoqProject $(SOURCES) -o $@

# Touched only when a file is added or removed.
.sources: FORCE
	@echo '$(SOURCES)' | cmp -s - $@ || echo '$(SOURCES)' > $@

.PHONY: all assumptions clean FORCE
