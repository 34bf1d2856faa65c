BEFOREPORTMK=	yes
.include <bsd.port.mk>
.undef BEFOREPORTMK
