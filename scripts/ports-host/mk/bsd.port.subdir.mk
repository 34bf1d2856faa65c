PORTSDIR?=	/usr/ports
.include <bsd.own.mk>
.include "${PORTSDIR}/Mk/bsd.port.subdir.mk"
