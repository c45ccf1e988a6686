package expr

import (
	"math"
	"strconv"
)

// The constructors below simplify as they build. A minus sign moves outwards
// and a numeric factor to the left, where they can meet their like. Constants
// such as 1/3 and 2*pi keep their form for display; the node knows their value.

func (g *Graph) number(v float64) Node {
	if v < 0 {
		return g.neg(g.number(-v))
	}
	return g.intern(term{op: opNumber, leaf: math.Float64bits(math.Abs(v))})
}

// negated returns y if x is -y.
func (g *Graph) negated(x Node) (Node, bool) { return g.nodes[x].a, g.nodes[x].op == opNeg }

func (g *Graph) isNumber(x Node) bool { return g.nodes[x].op == opNumber }

// fold does arithmetic on two plain numbers if the result is as easy to read.
func (g *Graph) fold(o op, a, b Node) (Node, bool) {
	if !g.isNumber(a) || !g.isNumber(b) {
		return zero, false
	}
	v := apply(o, g.nodes[a].value, g.nodes[b].value)
	if !finite(v) || len(strconv.FormatFloat(v, 'g', -1, 64)) > 8 || o == opDiv && v != math.Trunc(v) {
		return zero, false
	}
	return g.number(v), true
}

func (g *Graph) binary(o op, a, b Node) Node {
	if x, ok := g.fold(o, a, b); ok {
		return x
	}
	return g.intern(term{op: o, a: a, b: b})
}

func (g *Graph) neg(a Node) Node {
	if x, ok := g.negated(a); ok {
		return x
	}
	return g.intern(term{op: opNeg, a: a})
}

func (g *Graph) add(a, b Node) Node {
	if y, ok := g.negated(b); ok {
		return g.sub(a, y)
	}
	switch {
	case a == zero:
		return b
	case b == zero:
		return a
	case a == b:
		return g.mul(g.number(2), a)
	}
	return g.binary(opAdd, a, b)
}

func (g *Graph) sub(a, b Node) Node {
	if y, ok := g.negated(b); ok {
		return g.add(a, y)
	}
	if x, ok := g.negated(a); ok && (x == b || g.isNumber(x) && g.isNumber(b)) {
		return g.neg(g.add(x, b))
	}
	switch {
	case b == zero:
		return a
	case a == zero:
		return g.neg(b)
	}
	return g.binary(opSub, a, b)
}

// signed applies a product or quotient to a and b with their signs outside.
func (g *Graph) signed(build func(a, b Node) Node, a, b Node) (Node, bool) {
	if x, ok := g.negated(a); ok {
		return g.neg(build(x, b)), true
	}
	if y, ok := g.negated(b); ok {
		return g.neg(build(a, y)), true
	}
	return zero, false
}

func (g *Graph) mul(a, b Node) Node {
	if x, ok := g.signed(g.mul, a, b); ok {
		return x
	}
	switch {
	case a == zero || b == zero:
		return zero
	case g.is(a, 1):
		return b
	case g.is(b, 1):
		return a
	case g.isNumber(b) && !g.isNumber(a):
		return g.mul(b, a)
	}
	if right := g.nodes[b]; right.op == opMul {
		if factor, ok := g.fold(opMul, a, right.a); ok {
			return g.mul(factor, right.b)
		}
		if g.isNumber(right.a) && !g.isNumber(a) {
			return g.mul(g.mul(right.a, a), right.b)
		}
	}
	return g.binary(opMul, a, b)
}

func (g *Graph) div(a, b Node) Node {
	if x, ok := g.signed(g.div, a, b); ok {
		return x
	}
	if a == zero && b != zero || g.is(b, 1) {
		return a
	}
	return g.binary(opDiv, a, b)
}

func (g *Graph) pow(a, b Node) Node {
	switch {
	case b == zero:
		return one
	case g.is(b, 1):
		return a
	}
	// An even power takes away the kink of abs.
	if v, constant := g.Constant(b); constant && math.Mod(v, 2) == 0 && g.nodes[a].op == opCall+fnAbs {
		a = g.nodes[a].a
	}
	return g.intern(term{op: opPow, a: a, b: b})
}

func (g *Graph) square(a Node) Node { return g.pow(a, g.number(2)) }

func (g *Graph) call(f op, a Node) Node { return g.intern(term{op: opCall + f, a: a}) }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
