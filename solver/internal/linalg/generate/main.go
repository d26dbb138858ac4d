// Command generate writes the assembly kernels of package linalg. It is a module of its
// own so that the product does not depend on avo.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!noasm")
	for _, set := range []instructions{avx2(), avx512()} {
		for vectors := 1; vectors <= set.vectors; vectors++ {
			tile(set, vectors)
		}
		pack(set)
		dot(set)
		spread(set)
		collect(set)
		update(set, "axpy", "adds alpha·x to y", true)
		update(set, "scale", "sets y to alpha·x", false)
	}
	Generate()
}

// instructions is what differs between the two vector widths.
type instructions struct {
	name  string
	lanes int
	// rows and vectors give the largest tile, which fills the register file.
	rows, vectors int
	register      func() reg.VecVirtual
	// mask selects the first count lanes.
	mask func(count reg.Register) mask
}

// mask loads and stores some lanes of a vector; a load zeroes the others.
type mask struct {
	load  func(from Mem, to reg.VecVirtual)
	store func(from reg.VecVirtual, to Mem)
}

// whole is the mask of all lanes.
var whole = mask{
	func(from Mem, to reg.VecVirtual) { VMOVUPD(from, to) },
	func(from reg.VecVirtual, to Mem) { VMOVUPD(from, to) },
}

func avx512() instructions {
	return instructions{"AVX512", 8, 8, 3, ZMM, func(count reg.Register) mask {
		bits, k := GP64(), K()
		MOVQ(U32(0xff), bits)
		BZHIQ(count, bits, bits)
		KMOVW(bits.As32(), k)
		return mask{
			func(from Mem, to reg.VecVirtual) { VMOVUPD_Z(from, k, to) },
			func(from reg.VecVirtual, to Mem) { VMOVUPD(from, k, to) },
		}
	}}
}

func avx2() instructions {
	lanes := GLOBL("lanes", RODATA|NOPTR)
	for i := range 4 {
		DATA(8*i, U64(i))
	}
	return instructions{"AVX2", 4, 6, 2, YMM, func(count reg.Register) mask {
		k := YMM()
		VMOVQ(count, k.AsX())
		VPBROADCASTQ(k.AsX(), k)
		VPCMPGTQ(lanes, k, k)
		return mask{
			func(from Mem, to reg.VecVirtual) { VMASKMOVPD(from, k, to) },
			func(from reg.VecVirtual, to Mem) { VMASKMOVPD(from, k, to) },
		}
	}}
}

func (set instructions) zeros(n int) []reg.VecVirtual {
	registers := make([]reg.VecVirtual, n)
	for i := range registers {
		registers[i] = set.register()
		VXORPD(registers[i], registers[i], registers[i])
	}
	return registers
}

// at addresses the vector'th vector from base.
func (set instructions) at(base reg.Register, vector int) Mem {
	return Mem{Base: base, Disp: 8 * set.lanes * vector}
}

func (set instructions) broadcast(name string) reg.VecVirtual {
	address, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	v := set.register()
	VBROADCASTSD(address.Addr, v)
	return v
}

func load(name string) reg.Register { return Load(Param(name), GP64()) }

// stride loads a count of float64s as a count of bytes.
func stride(name string) reg.Register {
	r := load(name)
	SHLQ(U8(3), r)
	return r
}

func declare(name, signature, doc string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
	Doc(fmt.Sprintf("%s %s.", name, doc))
}
