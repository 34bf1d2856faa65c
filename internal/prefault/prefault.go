// Package prefault allocates buffers that are about to be filled.
package prefault

// Below this size the page faults cost less than asking to be spared them.
const worthwhile = 256 << 10

// Buffer returns an empty slice of that capacity. Where the system can, it
// maps the pages in one call: on a virtual machine, a fault for each page
// takes about as long as translating the text in it.
func Buffer(capacity int) []byte {
	buffer := make([]byte, capacity)
	if capacity >= worthwhile {
		populate(buffer)
	}
	return buffer[:0]
}
