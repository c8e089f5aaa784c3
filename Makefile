# pack_install runs `make`, `make check` and `make install`, and sets SWIPL.
SWIPL ?= swipl
CARGO ?= cargo
DIST = dist
export SWIPL CARGO

PROLOG = "$(SWIPL)" -f none --no-packs --on-error=status --on-warning=status -p library=prolog

.PHONY: all setup test-setup check install demo test lint bench bench-large soak valgrind fuzz dist dist-binary clean distclean

# Never installs a system package.
all:
	@sh scripts/prerequisites
	@sh scripts/build

setup:
	@sh scripts/prerequisites --install
	@sh scripts/build

test-setup:
	@sh scripts/prerequisites --install --test
	@sh scripts/build

# SWI-Prolog 10 checks after it installs, and that must not bring the build tree back.
check:
	@. ./scripts/paths && { [ -e "$$library" ] || $(MAKE) all; }
	@$(PROLOG) -g smoke -t halt tests/smoke.pl

# The build leaves the library where the pack looks for it, and an installed pack needs no more.
install: all
	rm -rf target

demo: setup
	@$(PROLOG) -g demo -t halt examples/demo.pl

test: test-setup
	$(CARGO) test --locked --quiet --package oolong-core --package oolong-sqlite
	$(PROLOG) -g main -t halt tests/run.pl

lint: setup
	$(CARGO) fmt --all --check
	. ./scripts/paths && \
	    $(CARGO) clippy --release --locked --workspace --all-targets --target-dir "$$tree" -- -D warnings
	$(PROLOG) -g main -t halt tests/check.pl

bench: setup
	@$(PROLOG) $(FLAGS) -g main -t halt bench/run.pl -- $(ROWS)

bench-large: setup
	@$(PROLOG) $(FLAGS) -g main -t halt bench/run.pl -- --scale=10 $(ROWS)

soak: test-setup
	@$(PROLOG) -O -g main -t halt bench/soak.pl
	@$(PROLOG) -g simulation -t halt bench/soak.pl
	@$(PROLOG) -g main -t halt bench/soak_shared.pl

valgrind: setup
	sh scripts/valgrind

fuzz: setup
	$(PROLOG) -g 'fuzz(200000)' -t halt tests/fuzz.pl

dist:
	@sh scripts/dist "$(DIST)"

dist-binary: all
	@sh scripts/dist "$(DIST)" --binary

clean:
	rm -rf target dist

# pack_rebuild/1 starts here. It keeps the libraries of other versions of SWI-Prolog, and this
# one's too where there is no cargo to build it again.
distclean: clean
	. ./scripts/paths && if command -v "$(CARGO)" >/dev/null; then rm -f "$$library"; fi
