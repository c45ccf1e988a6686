package expr

import (
	"strconv"
	"strings"
)

// maxPrinted cuts an expression short. Written out, a derivative repeats what its graph shares.
const maxPrinted = 2000

// How tightly an expression binds.
const (
	bindsSum = iota
	bindsSign
	bindsProduct
	bindsPower
	bindsAtom
)

// Text returns x as it would be typed. A very long one has "..." for some parts.
func (g *Graph) Text(x Node) string {
	p := printer{g: g}
	p.write(x, bindsSum)
	return p.String()
}

// LaTeX returns x for LaTeX's mathematics mode.
func (g *Graph) LaTeX(x Node) string {
	p := printer{g: g, latex: true}
	p.write(x, bindsSum)
	return p.String()
}

type printer struct {
	strings.Builder
	g     *Graph
	latex bool
}

// put writes one of two spellings.
func (p *printer) put(text, latex string) {
	if p.latex {
		text = latex
	}
	p.WriteString(text)
}

func (p *printer) binds(x Node) int {
	switch n := &p.g.nodes[x]; n.op {
	case opAdd, opSub:
		return bindsSum
	case opNeg:
		return bindsSign
	case opMul, opDiv:
		return bindsProduct
	case opPow:
		return bindsPower
	case opNumber:
		if p.latex && strings.Contains(formatNumber(n.value), "e") {
			return bindsProduct
		}
	}
	return bindsAtom
}

// write writes x, in brackets if it binds less tightly than least.
func (p *printer) write(x Node, least int) {
	switch n := &p.g.nodes[x]; {
	case p.Len() > maxPrinted:
		p.put("...", `\dots `)
	case p.binds(x) < least:
		p.put("(", `\left(`)
		p.write(x, bindsSum)
		p.put(")", `\right)`)
	case n.op < opNeg:
		p.leaf(n)
	case n.op >= opCall:
		p.call(n)
	default:
		p.operation(n)
	}
}

func formatNumber(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func (p *printer) leaf(n *node) {
	switch n.op {
	case opNumber:
		p.put(formatNumber(n.value), numberLaTeX(n.value))
	case opPi:
		p.put("pi", `\pi `)
	case opTime:
		p.put("n", "n")
	case opParam:
		p.put(p.g.params[n.leaf], NameLaTeX(p.g.params[n.leaf]))
	case opCovariate:
		p.put(p.g.covariates[n.leaf], NameLaTeX(p.g.covariates[n.leaf]))
	}
}

func numberLaTeX(v float64) string {
	digits, exponent, ok := strings.Cut(formatNumber(v), "e")
	if !ok {
		return digits
	}
	power, _ := strconv.Atoi(exponent) // it comes from FormatFloat
	return strings.TrimPrefix(digits+`\times `, `1\times `) + "10^{" + strconv.Itoa(power) + "}"
}

func (p *printer) operation(n *node) {
	switch n.op {
	case opNeg:
		p.WriteString("-")
		p.write(n.a, bindsProduct)
	case opAdd:
		p.write(n.a, bindsSum)
		p.WriteString(" + ")
		p.write(n.b, bindsProduct)
	case opSub:
		p.write(n.a, bindsSum)
		p.WriteString(" - ")
		p.write(n.b, bindsProduct)
	case opMul:
		p.write(n.a, bindsProduct)
		if p.startsWithDigit(n.b) {
			p.put("*", `\cdot `)
		} else {
			p.put("*", `\,`)
		}
		p.write(n.b, bindsProduct)
	case opDiv:
		p.put("", `\frac{`)
		p.operand(n.a, bindsProduct)
		p.put("/", "}{")
		p.operand(n.b, bindsPower)
		p.put("", "}")
	case opPow:
		p.write(n.a, bindsAtom)
		p.put("^", "^{")
		p.operand(n.b, bindsAtom)
		p.put("", "}")
	}
}

// operand writes what LaTeX sets apart by its place, and text by brackets.
func (p *printer) operand(x Node, least int) {
	if p.latex {
		least = bindsSum
	}
	p.write(x, least)
}

// startsWithDigit reports whether a mere space before x could be misread.
func (p *printer) startsWithDigit(x Node) bool {
	n := &p.g.nodes[x]
	for n.op == opMul || n.op == opPow {
		n = &p.g.nodes[n.a]
	}
	return n.op == opNumber || n.op == opDiv
}

var fences = map[op][2]string{
	fnSqrt:  {`\sqrt{`, `}`},
	fnAbs:   {`\left|`, `\right|`},
	fnFloor: {`\left\lfloor `, `\right\rfloor `},
	fnCeil:  {`\left\lceil `, `\right\rceil `},
}

func (p *printer) call(n *node) {
	f := &functions[n.op-opCall]
	fence, ok := fences[n.op-opCall]
	if !ok {
		name := f.latex
		if name == "" {
			name = `\operatorname{` + f.name + `}`
		}
		fence = [2]string{name + `\left(`, `\right)`}
	}
	p.put(f.name+"(", fence[0])
	p.write(n.a, bindsSum)
	if f.binary != nil {
		p.WriteString(", ")
		p.write(n.b, bindsSum)
	}
	p.put(")", fence[1])
}
