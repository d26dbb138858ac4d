//go:build !linux

package memory

import (
	"math"
	"math/bits"
	"runtime"
)

// allowed returns how many bytes the process can have, where only the width of an address is known.
func allowed() int64 {
	if bits.UintSize == 32 || runtime.GOARCH == "wasm" {
		return 3 << 30
	}
	return math.MaxInt64
}
