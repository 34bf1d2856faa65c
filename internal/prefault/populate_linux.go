package prefault

import "golang.org/x/sys/unix"

// populate is only a hint, which kernels before 5.14 refuse.
func populate(buffer []byte) { unix.Madvise(buffer, unix.MADV_POPULATE_WRITE) }
