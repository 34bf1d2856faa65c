USEOPTIONSMK=	yes
INOPTIONSMK=	yes
.include <bsd.port.mk>
.undef INOPTIONSMK
