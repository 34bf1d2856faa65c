// Package parallel keeps all cores busy with independent work.
package parallel

import (
	"runtime"
	"sync"
)

// Progress, unless nil, is called after each item, never twice at once.
type Progress func(done, total int)

// Map returns the result of work for each item, in their order.
func Map[Item, Result any](items []Item, progress Progress, work func(Item) Result) []Result {
	results := make([]Result, len(items))
	var workers sync.WaitGroup
	var counting sync.Mutex
	done := 0
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, item := range items {
		slots <- struct{}{}
		workers.Go(func() {
			results[i] = work(item)
			<-slots
			counting.Lock()
			defer counting.Unlock()
			done++
			if progress != nil {
				progress(done, len(items))
			}
		})
	}
	workers.Wait()
	return results
}
