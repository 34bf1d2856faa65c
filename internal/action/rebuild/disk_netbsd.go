package rebuild

import "golang.org/x/sys/unix"

func freeBytes(dir string) (int64, error) {
	var stat unix.Statvfs_t
	err := unix.Statvfs(dir, &stat)
	return int64(stat.Bavail) * int64(stat.Frsize), err
}
