package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tile writes the product kernel for a tile that is the given number of vectors wide,
// the last of them perhaps partly filled. The whole tile is summed in registers.
func tile(set instructions, vectors int) {
	declare(fmt.Sprintf("tile%sx%d", set.name, vectors),
		"func(c, a, b *float64, cStride, aRowStride, aColStride, bStride, rows, cols, depth int, alpha float64, add bool)",
		fmt.Sprintf("is the product kernel for up to %d rows and %d to %d columns",
			set.rows, set.lanes*(vectors-1)+1, set.lanes*vectors))
	prefetch(set, vectors)
	count := load("cols")
	SUBQ(U8(set.lanes*(vectors-1)), count)
	last := set.mask(count)
	sums := set.zeros(set.rows * vectors)
	accumulate(set, vectors, last, sums)

	c, cStride, rows := load("c"), stride("cStride"), load("rows")
	add := Load(Param("add"), GP8())
	alpha := set.broadcast("alpha")
	// A masked store is slow on some processors, so a full tile does without.
	cols := load("cols")
	CMPQ(cols, U8(set.lanes*vectors))
	JNE(LabelRef("partial"))
	for _, variant := range []struct {
		name string
		last mask
	}{{"full", whole}, {"partial", last}} {
		Label(variant.name)
		TESTB(add, add)
		JZ(LabelRef(variant.name + "Set"))
		for _, adding := range []bool{true, false} {
			for i, sum := range sums {
				v, access := i%vectors, whole
				if v == vectors-1 {
					access = variant.last
				}
				if adding {
					old := set.register()
					access.load(set.at(c, v), old)
					VFMADD213PD(old, alpha, sum)
				} else {
					VMULPD(alpha, sum, sum)
				}
				access.store(sum, set.at(c, v))
				if v == vectors-1 && i < len(sums)-1 {
					DECQ(rows)
					JZ(LabelRef("done"))
					ADDQ(cStride, c)
				}
			}
			JMP(LabelRef("done"))
			if adding {
				Label(variant.name + "Set")
			}
		}
	}
	Label("done")
	VZEROUPPER()
	RET()
}

// accumulate sums the outer products of a's columns and b's rows. The rows of a past the
// last repeat its first, and are never stored.
func accumulate(set instructions, vectors int, last mask, sums []reg.VecVirtual) {
	rows, rowStride := load("rows"), stride("aRowStride")
	offsets := make([]reg.Register, set.rows)
	for i := 1; i < set.rows; i++ {
		offsets[i] = GP64()
		XORQ(offsets[i], offsets[i])
		next := GP64()
		IMUL3Q(U8(i), rowStride, next)
		CMPQ(rows, U8(i))
		CMOVQGT(next, offsets[i])
	}
	a, b, aStride, bStride, depth := load("a"), load("b"), stride("aColStride"), stride("bStride"), load("depth")
	Label("loop")
	row := make([]reg.VecVirtual, vectors)
	for v := range row {
		if row[v] = set.register(); v == vectors-1 {
			last.load(set.at(b, v), row[v])
		} else {
			VMOVUPD(set.at(b, v), row[v])
		}
	}
	for i, offset := range offsets {
		entry, address := set.register(), Mem{Base: a}
		if i > 0 {
			address.Index, address.Scale = offset, 1
		}
		VBROADCASTSD(address, entry)
		for v := range row {
			VFMADD231PD(row[v], entry, sums[i*vectors+v])
		}
	}
	ADDQ(aStride, a)
	ADDQ(bStride, b)
	DECQ(depth)
	JNZ(LabelRef("loop"))
}

// pack writes the routine that copies a strip of the widest tile's width. It asks for the
// next strip as it goes, since no processor foresees reads a whole row apart.
func pack(set instructions) {
	declare("pack"+set.name, "func(strip, b *float64, stride, rows int)",
		fmt.Sprintf("copies rows of %d numbers together", set.lanes*set.vectors))
	strip, b, step, rows := load("strip"), load("b"), stride("stride"), load("rows")
	width := 8 * set.lanes * set.vectors
	Label("loop")
	for v := range set.vectors {
		row := set.register()
		VMOVUPD(set.at(b, v), row)
		VMOVUPD(row, set.at(strip, v))
	}
	for line := 0; line < width; line += 64 {
		PREFETCHT1(Mem{Base: b, Disp: width + line + 56})
	}
	ADDQ(step, b)
	ADDQ(U32(uint32(width)), strip)
	DECQ(rows)
	JNZ(LabelRef("loop"))
	VZEROUPPER()
	RET()
}

// prefetch asks for the tile of c, which is not needed until the sums are done.
func prefetch(set instructions, vectors int) {
	c, step := load("c"), stride("cStride")
	for range set.rows {
		for line := 0; line < 8*set.lanes*vectors; line += 64 {
			PREFETCHT0(Mem{Base: c, Disp: line + 56})
		}
		ADDQ(step, c)
	}
}
