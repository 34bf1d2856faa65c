# For BSD make and GNU make alike, so the logic is in scripts/.

VERSION?=	0.1.0
PREFIX?=	/usr/local
GO?=		go
BUILDDIR?=	build
DISTDIR?=	dist

SCRIPT_ENV=	GO="$(GO)" VERSION="$(VERSION)" PREFIX="$(PREFIX)"
INSTALL_ENV=	PREFIX="$(PREFIX)" DESTDIR="$(DESTDIR)" SYSTEM="$(SYSTEM)"
TEST_ENV=	$(SCRIPT_ENV) BMAKE="$(BMAKE)" DMAKE="$(DMAKE)" PORTS_TREE="$(PORTS_TREE)"

all:
	$(SCRIPT_ENV) sh scripts/build.sh "$(BUILDDIR)/buildflagsd"

# SYSTEM stands in for uname -s, which picks the service file.
install: all
	$(INSTALL_ENV) sh scripts/install.sh install "$(BUILDDIR)/buildflagsd"

uninstall:
	$(INSTALL_ENV) sh scripts/install.sh uninstall

dist:
	$(SCRIPT_ENV) sh scripts/dist.sh "$(DISTDIR)"

# Runs the main job outside the checkout: from the .deb, and from a clone.
distcheck:
	$(SCRIPT_ENV) sh scripts/distcheck.sh

# TESTFLAGS goes to go test. BMAKE names another BSD make to test with, DMAKE a dmake,
# and PORTS_TREE a real ports tree for the live tests.
test:
	$(TEST_ENV) sh scripts/test.sh -skip '^TestSoak' $(TESTFLAGS)

# The tests that take long by their nature.
soak:
	$(TEST_ENV) sh scripts/test.sh -run '^TestSoak' $(TESTFLAGS)

lint:
	$(SCRIPT_ENV) sh scripts/lint.sh

# PARTS picks some of the benchmark. See docs/performance.md.
bench: all
	BMAKE="$(BMAKE)" BSDA2="$(BSDA2)" AWK="$(AWK)" PORTS_TREE="$(PORTS_TREE)" PORTS_CC="$(PORTS_CC)" \
		$(GO) run ./internal/dev/bench "$(BUILDDIR)/buildflagsd" $(PARTS)

clean:
	rm -rf build dist

.PHONY: all install uninstall dist distcheck test soak lint bench clean
