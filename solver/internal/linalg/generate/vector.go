package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// unroll is how many vectors one turn of a loop takes.
const unroll = 4

// sweep runs body over the vectors of x and y: unrolled, then singly, then under a mask.
func sweep(set instructions, body func(slot int, x, y Mem, access mask)) {
	x, y, n := load("x"), load("y"), load("n")
	for _, loop := range []struct {
		name, next string
		vectors    int
	}{{"unrolled", "single", unroll}, {"single", "tail", 1}} {
		Label(loop.name)
		CMPQ(n, U8(set.lanes*loop.vectors))
		JL(LabelRef(loop.next))
		for v := range loop.vectors {
			body(v, set.at(x, v), set.at(y, v), whole)
		}
		ADDQ(U32(8*set.lanes*loop.vectors), x)
		ADDQ(U32(8*set.lanes*loop.vectors), y)
		SUBQ(U8(set.lanes*loop.vectors), n)
		JMP(LabelRef(loop.name))
	}
	Label("tail")
	TESTQ(n, n)
	JZ(LabelRef("done"))
	body(1, set.at(x, 0), set.at(y, 0), set.mask(n))
	Label("done")
}

func dot(set instructions) {
	declare("dot"+set.name, "func(x, y *float64, n int) float64", "returns the inner product of x and y")
	sums := set.zeros(unroll)
	sweep(set, func(slot int, x, y Mem, access mask) {
		u, v := set.register(), set.register()
		access.load(x, u)
		access.load(y, v)
		VFMADD231PD(u, v, sums[slot])
	})
	sum, half := sums[0], set.register()
	VADDPD(sums[1], sum, sum)
	VADDPD(sums[3], sums[2], sums[2])
	VADDPD(sums[2], sum, sum)
	set.narrow(sum)
	VEXTRACTF128(U8(1), sum.AsY(), half.AsX())
	VADDPD(half.AsX(), sum.AsX(), sum.AsX())
	VHADDPD(sum.AsX(), sum.AsX(), sum.AsX())
	VZEROUPPER()
	Store(sum.AsX(), ReturnIndex(0))
	RET()
}

func update(set instructions, name, doc string, add bool) {
	declare(name+set.name, "func(y, x *float64, n int, alpha float64)", doc)
	alpha := set.broadcast("alpha")
	sweep(set, func(_ int, x, y Mem, access mask) {
		u := set.register()
		access.load(x, u)
		if add {
			v := set.register()
			access.load(y, v)
			VFMADD213PD(v, alpha, u)
		} else {
			VMULPD(alpha, u, u)
		}
		access.store(u, y)
	})
	VZEROUPPER()
	RET()
}
