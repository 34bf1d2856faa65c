AFTERPORTMK=	yes
.include <bsd.port.mk>
.undef AFTERPORTMK
