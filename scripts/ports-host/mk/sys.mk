# As on FreeBSD, the defaults come first and make.conf after them.
CC?=		cc
CXX?=		c++
CPP?=		cpp
CFLAGS?=	-O2 -pipe
CXXFLAGS?=	${CFLAGS}
INSTALL?=	install
MACHINE_CPU?=	amd64 sse2 sse mmx
.MAKE.UID?=	0
.if empty(.MAKEFLAGS:M-s)
ECHO?=		echo
.endif
__MAKE_CONF?=	/etc/make.conf
.sinclude "${__MAKE_CONF}"
.MAKE.EXPAND_VARIABLES=	yes
