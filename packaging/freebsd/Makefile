PORTNAME=	buildflagsd
DISTVERSION=	0.1.0
CATEGORIES=	ports-mgmt

MAINTAINER=	ports@FreeBSD.org
COMMENT=	Per-directory make settings, kept in an atomic cache

LICENSE=	BSD2CLAUSE
LICENSE_FILE=	${WRKSRC}/LICENSE

USES=		go:1.26+,modules
USE_RC_SUBR=	buildflagsd

GO_TARGET=	./cmd/buildflagsd:${PREFIX}/sbin/buildflagsd
GO_BUILDFLAGS=	-ldflags "-s -w -X main.version=${DISTVERSION} \
		-X buildflagsd/internal/service/settings.prefix=${PREFIX}"

post-install:
	@${MKDIR} ${STAGEDIR}${DATADIR} ${STAGEDIR}${EXAMPLESDIR}
	${STAGEDIR}${PREFIX}/sbin/buildflagsd mk -program ${PREFIX}/sbin/buildflagsd \
		-source ${PREFIX}/etc/buildflags.conf -cache /var/db/buildflagsd/flags.mk \
		> ${STAGEDIR}${DATADIR}/buildflags.mk
	${INSTALL_DATA} ${WRKSRC}/rc.d/buildflagsd.cron ${STAGEDIR}${DATADIR}
	${INSTALL_DATA} ${WRKSRC}/examples/*.sample ${STAGEDIR}${EXAMPLESDIR}
	@${MKDIR} ${STAGEDIR}${PREFIX}/share/bash-completion/completions ${STAGEDIR}${PREFIX}/share/zsh/site-functions
	${STAGEDIR}${PREFIX}/sbin/buildflagsd completion bash > ${STAGEDIR}${PREFIX}/share/bash-completion/completions/buildflagsd
	${STAGEDIR}${PREFIX}/sbin/buildflagsd completion zsh > ${STAGEDIR}${PREFIX}/share/zsh/site-functions/_buildflagsd
	(cd ${WRKSRC}/packaging/vim && ${COPYTREE_SHARE} . ${STAGEDIR}${PREFIX}/share/vim/vimfiles)
	${INSTALL_MAN} ${WRKSRC}/docs/man/*.5 ${STAGEDIR}${PREFIX}/share/man/man5
	${INSTALL_MAN} ${WRKSRC}/docs/man/*.8 ${STAGEDIR}${PREFIX}/share/man/man8

.include <bsd.port.mk>
