package expr

import (
	"math"
	"slices"
)

// A Program computes several expressions at once. It never changes, and is
// safe for concurrent use.
type Program struct {
	initial []float64 // the registers, with the constants in place
	static  []instruction
	timed   []instruction
	outputs []int32
	in      []int // the parameters in which the outputs are derivatives
}

// An instruction sets register to from registers a and b, or from input a.
type instruction struct {
	op       op
	to, a, b int32
}

// Compile returns the program that computes outputs. If they are derivatives, in lists
// the parameters that they were taken in, and the program is to be run only where the
// expressions that they come from are finite.
func (g *Graph) Compile(outputs []Node, in ...int) *Program {
	register := map[Node]int32{}
	p := &Program{in: in}
	var emit func(x Node) int32
	emit = func(x Node) int32 {
		if r, ok := register[x]; ok {
			return r
		}
		n := &g.nodes[x]
		in := instruction{op: n.op, a: int32(n.leaf)}
		if n.op >= opNeg && !n.constant() {
			in.a, in.b = emit(n.a), emit(n.b)
		}
		in.to = int32(len(p.initial))
		register[x] = in.to
		p.initial = append(p.initial, n.value)
		if n.timed {
			p.timed = append(p.timed, in)
		} else if !n.constant() {
			p.static = append(p.static, in)
		}
		return in.to
	}
	for _, x := range outputs {
		p.outputs = append(p.outputs, emit(x))
	}
	return p
}

// A Run is a program at given values of the parameters.
type Run struct {
	program   *Program
	registers []float64
}

// Run computes all that does not depend on time.
func (p *Program) Run(params []float64) Run {
	r := slices.Clone(p.initial)
	for _, in := range p.static {
		if in.op == opParam {
			r[in.to] = params[in.a]
		} else {
			r[in.to] = apply(in.op, r[in.a], r[in.b])
		}
	}
	return Run{p, r}
}

// At computes the rest at time n, counted from 1. Covariate k is then covariates[k][n-1].
func (run Run) At(n int, covariates [][]float64) {
	r := run.registers
	for _, in := range run.program.timed {
		switch in.op {
		case opTime:
			r[in.to] = float64(n)
		case opCovariate:
			r[in.to] = covariates[in.a][n-1]
		default:
			r[in.to] = apply(in.op, r[in.a], r[in.b])
		}
	}
}

// Value returns output k. One that depends on time is that of the last At.
func (run Run) Value(k int) float64 {
	out := run.program.outputs[k]
	v := run.registers[out]
	if math.IsNaN(v) && len(run.program.in) > 0 {
		return run.withFirmZeros()[out]
	}
	return v
}

// withFirmZeros computes the registers again, letting a zero that holds for all
// values of the parameters in question win over an infinite factor. So the
// derivatives in a of x^a and sqrt(x*a) are 0 where x is 0, and the second one of
// a^n is 0 at n = 1, as are those of max(a, 0)^1.5 below 0. A zero at this value of a alone settles nothing.
func (run Run) withFirmZeros() []float64 {
	r := slices.Clone(run.registers)
	varies := make([]bool, len(r))
	firmZero := func(k int32) bool { return r[k] == 0 && !varies[k] }
	for _, in := range slices.Concat(run.program.static, run.program.timed) {
		switch {
		case in.op < opNeg:
			varies[in.to] = in.op == opParam && slices.Contains(run.program.in, int(in.a))
		case in.op == opMul && firmZero(in.b),
			(in.op == opMul || in.op == opDiv) && firmZero(in.a),
			in.op == opPow && firmZero(in.a) && r[in.b] > 0:
			r[in.to] = 0
		case in.op == opCall+fnSide && r[in.a] != 0: // off the kink, a side is the same nearby
			r[in.to] = apply(in.op, r[in.a], 0)
		case (in.op == opCall+fnMin || in.op == opCall+fnMax) && r[in.a] != r[in.b]:
			r[in.to] = apply(in.op, r[in.a], r[in.b])
			varies[in.to] = r[in.to] == r[in.a] && varies[in.a] || r[in.to] == r[in.b] && varies[in.b]
		default:
			r[in.to] = apply(in.op, r[in.a], r[in.b])
			varies[in.to] = varies[in.a] || varies[in.b]
		}
	}
	return r
}

// Rounding returns about how much rounding there is in each output, at the time of the
// last At. It computes them again, with each result that rests on a parameter nudged.
func (run Run) Rounding() []float64 {
	const times = 8 // a nudge, in roundings
	r, parametric := slices.Clone(run.registers), make([]bool, len(run.registers))
	for _, in := range slices.Concat(run.program.static, run.program.timed) {
		if parametric[in.to] = in.op == opParam || in.op >= opNeg && (parametric[in.a] || parametric[in.b]); parametric[in.to] && in.op != opParam {
			r[in.to] = apply(in.op, r[in.a], r[in.b]) * (1 + times*0x1p-53*math.Sin(float64(in.to*in.to)))
		}
	}
	rounding := make([]float64, len(run.program.outputs))
	for k, out := range run.program.outputs {
		rounding[k] = math.Abs(r[out]-run.registers[out]) / times
	}
	return rounding
}
