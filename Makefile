# For BSD make and GNU make alike, so the logic is in scripts/.

VERSION?=	0.1.0
PREFIX?=	/usr/local
GO?=		go
BUILDDIR?=	build
DISTDIR?=	dist
TARGET?=	freebsd/amd64

SCRIPT_ENV=	GO="$(GO)" VERSION="$(VERSION)" PREFIX="$(PREFIX)"
INSTALL_ENV=	PREFIX="$(PREFIX)" DESTDIR="$(DESTDIR)" SYSTEM="$(SYSTEM)"
TEST_ENV=	$(SCRIPT_ENV) BMAKE="$(BMAKE)" DMAKE="$(DMAKE)" PORTS_TREE="$(PORTS_TREE)" SHARE_MK="$(SHARE_MK)" PKG="$(PKG)"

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
# PORTS_TREE a real ports tree for the live tests, and for those SHARE_MK a release's share/mk and PKG a real pkg.
test:
	$(TEST_ENV) sh scripts/test.sh -skip '^TestSoak' $(TESTFLAGS)

# The tests that take long by their nature.
soak:
	$(TEST_ENV) sh scripts/test.sh -run '^TestSoak' $(TESTFLAGS)

# The tests as a folder for a machine with no Go.
testpack:
	$(SCRIPT_ENV) sh scripts/testpack.sh "$(BUILDDIR)/testpack" "$(TARGET)"

lint:
	$(SCRIPT_ENV) sh scripts/lint.sh

# PARTS picks some of the benchmark. See docs/performance.md.
bench: all
	BMAKE="$(BMAKE)" BSDA2="$(BSDA2)" AWK="$(AWK)" PORTS_TREE="$(PORTS_TREE)" PORTS_LIST="$(PORTS_LIST)" \
		PORTS_CC="$(PORTS_CC)" SHARE_MK="$(SHARE_MK)" PKG="$(PKG)" QUICK="$(QUICK)" \
		$(GO) run ./internal/dev/bench "$(BUILDDIR)/buildflagsd" $(PARTS)

clean:
	rm -rf build dist

.PHONY: all install uninstall dist distcheck test soak testpack lint bench clean
