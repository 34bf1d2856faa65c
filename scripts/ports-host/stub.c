/* Stands in for FreeBSD's uname, sysctl and pkg. It is C so that a probe costs what a real one does. */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int
uname(char flag)
{
	char variable[] = "UNAME_?", release[64] = "";
	FILE *file;

	variable[6] = flag;
	if (getenv(variable) != NULL)
		return puts(getenv(variable)) < 0;
	if (flag != 'r')
		return puts(flag == 'p' || flag == 'm' ? "amd64" : "FreeBSD") < 0;
	file = fopen("/etc/kernel-release", "r");
	return file == NULL || fscanf(file, "%63s", release) != 1 || puts(release) < 0;
}

static int
pkg(int argc, char **argv)
{
	int order;

	if (argc == 2 && strcmp(argv[1], "-v") == 0)
		return puts("1.20.9") < 0;
	if (argc > 1 && strcmp(argv[1], "query") == 0)
		return 0; /* Nothing is installed. */
	if (argc != 5 || strcmp(argv[1], "version") != 0)
		return 1;
	order = strverscmp(argv[3], argv[4]);
	return puts(order < 0 ? "<" : order > 0 ? ">" : "=") < 0;
}

int
main(int argc, char **argv)
{
	const char *name = basename(argv[0]), *last = argv[argc - 1];

	if (strcmp(name, "uname") == 0)
		return uname(argc > 1 ? argv[1][1] : 's');
	if (strcmp(name, "sysctl") == 0)
		return puts(strstr(last, "argmax") ? "524288" : strstr(last, "cpu") ? "2" : "0") < 0;
	return pkg(argc, argv);
}
