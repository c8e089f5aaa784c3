# pack_install runs `make`, `make check` and `make install`, and sets SWIPL.
SWIPL ?= swipl
CARGO ?= cargo
DIST = dist
export SWIPL CARGO

PROLOG = "$(SWIPL)" -f none --no-packs --on-error=status --on-warning=status -p library=prolog
VERSION = $(shell sed -n "s/^version('\(.*\)')\./\1/p" pack.pl)
SOURCES = Cargo.lock Cargo.toml Makefile README.md pack.pl rustfmt.toml \
          bench docs examples prolog rust scripts tests

.PHONY: all setup check install demo test lint bench bench-large soak valgrind fuzz dist clean distclean

# Never installs a system package.
all:
	@sh scripts/prerequisites
	@sh scripts/build

setup:
	@sh scripts/prerequisites --install
	@sh scripts/build

check: all
	@$(PROLOG) -g smoke -t halt tests/smoke.pl

# The build leaves the library where the pack looks for it.
install: all

demo: setup
	@$(PROLOG) -g demo -t halt examples/demo.pl

test: setup
	$(CARGO) test --locked --quiet --package oolong-core
	$(PROLOG) -g main -t halt tests/run.pl

lint: setup
	$(CARGO) fmt --all --check
	$(CARGO) check --locked --workspace
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(PROLOG) -g main -t halt tests/check.pl

bench: setup
	@$(PROLOG) -O -g main -t halt bench/run.pl -- $(ROWS)

bench-large: setup
	@$(PROLOG) -O -g main -t halt bench/run.pl -- --scale=10 $(ROWS)

soak: setup
	@$(PROLOG) -O -g main -t halt bench/soak.pl

valgrind: setup
	sh scripts/valgrind

fuzz: setup
	$(PROLOG) -g 'fuzz(200000)' -t halt tests/fuzz.pl

dist:
	mkdir -p "$(DIST)/oolong-$(VERSION)"
	cp -R $(SOURCES) "$(DIST)/oolong-$(VERSION)"
	tar -czf "$(DIST)/oolong-$(VERSION).tgz" -C "$(DIST)" oolong-$(VERSION)
	rm -rf "$(DIST)/oolong-$(VERSION)"

clean:
	rm -rf target dist

distclean: clean
	rm -rf lib
