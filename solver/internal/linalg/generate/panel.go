package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// panelRows is how many rows the matrix-vector kernels take at once.
const panelRows = 4

// sweepPanel runs body over the vectors of y and of panelRows rows of a, the last under a mask.
func sweepPanel(set instructions, body func(rows [panelRows]Mem, y Mem, access mask)) {
	a, y, n, step := load("a"), load("y"), load("n"), stride("stride")
	triple := GP64()
	LEAQ(Mem{Base: step, Index: step, Scale: 2}, triple)
	rows := [panelRows]Mem{
		{Base: a}, {Base: a, Index: step, Scale: 1}, {Base: a, Index: step, Scale: 2}, {Base: a, Index: triple, Scale: 1},
	}
	Label("loop")
	CMPQ(n, U8(set.lanes))
	JL(LabelRef("tail"))
	body(rows, set.at(y, 0), whole)
	ADDQ(U8(8*set.lanes), a)
	ADDQ(U8(8*set.lanes), y)
	SUBQ(U8(set.lanes), n)
	JMP(LabelRef("loop"))
	Label("tail")
	TESTQ(n, n)
	JZ(LabelRef("done"))
	body(rows, set.at(y, 0), set.mask(n))
	Label("done")
}

const panelSignature = "func(x, a, y *float64, stride, n int)"

func spread(set instructions) {
	declare("spread"+set.name, panelSignature, fmt.Sprintf("subtracts from y the multiples x of %d rows of a", panelRows))
	x := load("x")
	var factors [panelRows]reg.VecVirtual
	for k := range factors {
		factors[k] = set.register()
		VBROADCASTSD(Mem{Base: x, Disp: 8 * k}, factors[k])
	}
	sweepPanel(set, func(rows [panelRows]Mem, y Mem, access mask) {
		sum := set.register()
		access.load(y, sum)
		for k, row := range rows {
			v := set.register()
			access.load(row, v)
			VFNMADD231PD(v, factors[k], sum)
		}
		access.store(sum, y)
	})
	VZEROUPPER()
	RET()
}

func collect(set instructions) {
	declare("collect"+set.name, panelSignature, fmt.Sprintf("subtracts from x the products of %d rows of a with y", panelRows))
	sums := set.zeros(panelRows)
	sweepPanel(set, func(rows [panelRows]Mem, y Mem, access mask) {
		u := set.register()
		access.load(y, u)
		for k, row := range rows {
			v := set.register()
			access.load(row, v)
			VFMADD231PD(u, v, sums[k])
		}
	})
	for _, sum := range sums {
		set.narrow(sum)
	}
	// Two horizontal additions and an exchange of halves leave the four totals in one vector.
	ab, cd, crossed, old, x := sums[0].AsY(), sums[2].AsY(), YMM(), YMM(), load("x")
	VHADDPD(sums[1].AsY(), ab, ab)
	VHADDPD(sums[3].AsY(), cd, cd)
	VPERM2F128(U8(0x21), cd, ab, crossed)
	VBLENDPD(U8(0b1100), cd, ab, ab)
	VADDPD(crossed, ab, ab)
	VMOVUPD(Mem{Base: x}, old)
	VSUBPD(ab, old, old)
	VMOVUPD(old, Mem{Base: x})
	VZEROUPPER()
	RET()
}

// narrow adds the upper half of an eight-lane vector to its lower.
func (set instructions) narrow(v reg.VecVirtual) {
	if set.lanes == 8 {
		half := YMM()
		VEXTRACTF64X4(U8(1), v, half)
		VADDPD(half, v.AsY(), v.AsY())
	}
}
