package memory

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// allowed returns how many bytes the process can have: the least of the machine's memory, its
// container's, and its own limits.
func allowed() int64 {
	least := uint64(math.MaxInt64)
	var machine syscall.Sysinfo_t
	if syscall.Sysinfo(&machine) == nil {
		least = uint64(machine.Totalram) * uint64(machine.Unit) //nolint:unconvert // the field is narrower on some processors
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if limit, ok := firstNumber(path); ok {
			least = min(least, limit)
		}
	}
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_DATA, &limit) == nil {
		least = min(least, limit.Cur)
	}
	// Go reserves much address space that it never fills, and this limit counts it.
	if pages, ok := firstNumber("/proc/self/statm"); ok && syscall.Getrlimit(syscall.RLIMIT_AS, &limit) == nil {
		const arena = 64 << 20 // the heap has this much reserved at the start
		least = min(least, limit.Cur-min(limit.Cur, pages*uint64(os.Getpagesize())-uint64(max(arena, heapBytes()))))
	}
	return int64(least)
}

func firstNumber(path string) (n uint64, ok bool) {
	data, err := os.ReadFile(path)
	if err == nil {
		_, err = fmt.Sscan(string(data), &n)
	}
	return n, err == nil
}
