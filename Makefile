# For BSD make and GNU make alike, so the logic is in scripts/.

VERSION?=	0.1.0
PREFIX?=	/usr/local
GO?=		go

SCRIPT_ENV=	GO="$(GO)" VERSION="$(VERSION)" PREFIX="$(PREFIX)"

all:
	$(SCRIPT_ENV) sh scripts/build.sh build/buildflagsd

# TESTFLAGS goes to go test. BMAKE names another BSD make to test with.
test:
	$(SCRIPT_ENV) BMAKE="$(BMAKE)" sh scripts/test.sh $(TESTFLAGS)

lint:
	$(SCRIPT_ENV) sh scripts/lint.sh

# PARTS picks some of the benchmark. See docs/performance.md.
bench: all
	BMAKE="$(BMAKE)" BSDA2="$(BSDA2)" AWK="$(AWK)" $(GO) run ./internal/bench build/buildflagsd $(PARTS)

clean:
	rm -rf build dist

.PHONY: all test lint bench clean
