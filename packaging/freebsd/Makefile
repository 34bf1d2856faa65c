PORTNAME=	buildflagsd
DISTVERSION=	0.1.0
CATEGORIES=	ports-mgmt

MAINTAINER=	ports@FreeBSD.org
COMMENT=	Per-directory make settings, kept in an atomic cache

LICENSE=	BSD2CLAUSE
LICENSE_FILE=	${WRKSRC}/LICENSE

USES=		go:1.26+,modules

# Static, as the project builds it: make runs it, also in the middle of an upgrade of libc.
CGO_ENABLED=	0
PIE_UNSAFE=	yes
GO_TARGET=	./cmd/buildflagsd
GO_BUILDFLAGS=	-ldflags "${STRIP} -X main.version=${DISTVERSION} \
		-X buildflagsd/internal/service/settings.prefix=${PREFIX}"

PORTDOCS=	*
PORTEXAMPLES=	*

OPTIONS_DEFINE=	DOCS EXAMPLES

# This stages the rc script and the periodic script too. USE_RC_SUBR would want a copy in files/.
do-install:
	cd ${WRKSRC} && ${SETENV} PREFIX=${PREFIX} DESTDIR=${STAGEDIR} SYSTEM=${OPSYS} \
		${SH} scripts/install.sh install ${GO_WRKDIR_BIN}/buildflagsd

.include <bsd.port.mk>
