package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"kalmanac/internal/host"
)

// TopLevel is what a trace calls the function that holds a cell's statements.
const TopLevel = "the top level"

// A function is an SSA function on its way to being a host.Code.
type function struct {
	*Program
	fn   *ssa.Function
	code *host.Code
	pos  token.Pos // of the instruction at hand, or the last that had one

	values    map[ssa.Value]host.Reg // for a tuple, the first of its registers
	constants map[constantKey]host.Reg

	text          strings.Builder // the body for yaegi
	spelled       map[host.Reg]string
	batch         []host.Step       // the steps not yet called for
	reads, writes map[host.Reg]bool // by those steps

	order map[*ssa.BasicBlock]int
	polls map[*ssa.BasicBlock]bool // the blocks that always run a batch
	block *ssa.BasicBlock
}

// emptyBatch is the number of a batch with no steps.
const emptyBatch = 0

func (p *Program) lower(fn *ssa.Function) *host.Code {
	f := &function{
		Program: p, fn: fn, pos: fn.Pos(),
		code:   &host.Code{Name: p.traceName(fn), Wrapper: isWrapper(fn), Batches: [][]host.Step{emptyBatch: nil}},
		values: map[ssa.Value]host.Reg{}, constants: map[constantKey]host.Reg{},
		spelled: map[host.Reg]string{}, reads: map[host.Reg]bool{}, writes: map[host.Reg]bool{},
		order: map[*ssa.BasicBlock]int{}, polls: map[*ssa.BasicBlock]bool{},
	}
	if refusal := p.attempt(fn.Pos(), f.lowerBody); refusal != "" {
		return &host.Code{Batches: [][]host.Step{{{Op: host.Fault(refusal)}}}}
	}
	return f.code
}

func isWrapper(fn *ssa.Function) bool {
	return fn.Syntax() == nil && fn.Blocks != nil && fn.Object() != nil
}

func (p *Program) traceName(fn *ssa.Function) string {
	if parent := fn.Parent(); parent != nil {
		name := p.traceName(parent)
		if name == "" || fn.Synthetic != "" || strings.HasPrefix(name, "a function literal") {
			return name
		}
		return strings.TrimSuffix("a function literal in "+name, " in "+TopLevel)
	}
	object, _ := fn.Object().(*types.Func)
	switch {
	case object == nil:
		return TopLevel
	case isWrapper(fn) || object.Pkg().Path() != UserPath:
		return ""
	case !token.IsIdentifier(object.Name()):
		return TopLevel
	case object.Signature().Recv() != nil:
		receiver := types.Unalias(object.Signature().Recv().Type())
		if pointer, ok := receiver.(*types.Pointer); ok {
			receiver = types.Unalias(pointer.Elem())
		}
		return receiver.(*types.Named).Obj().Name() + "." + object.Name()
	}
	return object.Name()
}

func (f *function) lowerBody() {
	for _, param := range f.fn.Params {
		f.code.Params = append(f.code.Params, f.reg(param))
	}
	for _, free := range f.fn.FreeVars {
		f.code.Free = append(f.code.Free, f.reg(free))
	}
	blocks := reversePostorder(f.fn.Blocks[0])
	for i, block := range blocks {
		f.order[block] = i
	}
	for _, f.block = range blocks {
		if len(f.block.Preds) > 0 {
			f.line("b%d:", f.block.Index)
		}
		f.coalesce()
		for _, instr := range f.schedule(f.block) {
			if instr.Pos().IsValid() {
				f.pos = instr.Pos()
			}
			if refusal := f.attempt(f.pos, func() { f.instruction(instr) }); refusal != "" {
				f.step(host.Fault(refusal), nil)
			}
		}
	}
	f.lowerRecover()
	f.code.Source = f.yaegiSource()
}

// lowerRecover makes the batch that returns the named results after a recovered panic.
func (f *function) lowerRecover() {
	if f.block = f.fn.Recover; f.block == nil {
		return
	}
	for _, instr := range f.block.Instrs {
		switch instr := instr.(type) {
		case *ssa.UnOp:
			f.compute(instr, host.Load(f.typeOf(instr.Type())), instr.X)
		case *ssa.Return:
			f.returnStep(instr)
		}
	}
	f.code.Recover = f.closeBatch()
}

// reversePostorder lists the blocks so that a jump backwards is always that of a loop.
func reversePostorder(entry *ssa.BasicBlock) (blocks []*ssa.BasicBlock) {
	seen := map[*ssa.BasicBlock]bool{}
	var visit func(*ssa.BasicBlock)
	visit = func(block *ssa.BasicBlock) {
		seen[block] = true
		for _, next := range slices.Backward(block.Succs) {
			if !seen[next] {
				visit(next)
			}
		}
		blocks = append(blocks, block)
	}
	visit(entry)
	slices.Reverse(blocks)
	return blocks
}

func (f *function) line(format string, args ...any) {
	fmt.Fprintf(&f.text, format+"\n", args...)
}

// step adds a host operation to the open batch.
func (f *function) step(op host.Op, in []host.Reg, out ...host.Reg) {
	start := len(f.code.Operands)
	f.code.Operands = append(append(f.code.Operands, in...), out...)
	f.batch = append(f.batch, host.Step{Op: op, In: start, Out: start + len(in), End: len(f.code.Operands), Pos: f.pos})
	for _, r := range in {
		f.reads[r] = true
	}
	for _, r := range out {
		f.writes[r] = true
	}
}

// compute adds the step that gives v its value.
func (f *function) compute(v ssa.Value, op host.Op, operands ...ssa.Value) {
	f.step(op, f.regs(operands...), f.results(v)...)
}

func (f *function) closeBatch() int {
	f.code.Batches = append(f.code.Batches, f.batch)
	f.batch = nil
	clear(f.reads)
	clear(f.writes)
	return len(f.code.Batches) - 1
}

// flush has the open batch run at this point of the text.
func (f *function) flush() {
	switch {
	case len(f.batch) == 0:
	case f.text.Len() == 0 && f.code.Entry == emptyBatch:
		f.code.Entry = f.closeBatch()
	default:
		f.line("at = %d\ndo()\nif failed { return }", f.closeBatch())
		f.polls[f.block] = true
	}
}

// exit ends the function with the open batch.
func (f *function) exit() {
	if f.text.Len() == 0 && f.code.Entry == emptyBatch {
		f.flush() // nothing is left to interpret
	} else {
		f.line("at = %d\nreturn", f.closeBatch())
	}
}

// assign has yaegi compute a register from others. The expression can neither fail nor touch
// memory, so it goes ahead of the open batch where it can, which saves a call of the host.
func (f *function) assign(dst host.Reg, format string, operands ...host.Reg) {
	if f.reads[dst] || f.writes[dst] || slices.ContainsFunc(operands, func(r host.Reg) bool { return f.writes[r] }) {
		f.flush()
	}
	f.line("%s = %s", f.name(dst), f.expression(format, operands...))
}

func (f *function) expression(format string, operands ...host.Reg) string {
	names := make([]any, len(operands))
	for i, r := range operands {
		names[i] = f.name(r)
	}
	return fmt.Sprintf(format, names...)
}

// name returns the variable that is a register for yaegi. Unless it is a scalar, spell must come first.
func (f *function) name(r host.Reg) string {
	f.spell(r, f.code.Registers[r].Type.Kind.String())
	return fmt.Sprint("r", r)
}

// spell declares a register to yaegi as a type that is alike in memory.
func (f *function) spell(r host.Reg, typ string) {
	if f.spelled[r] == "" {
		f.spelled[r] = typ
		f.code.Bound = append(f.code.Bound, r)
	}
}

func (f *function) yaegiSource() string {
	if f.text.Len() == 0 {
		return ""
	}
	var declarations, addresses strings.Builder
	for _, r := range f.code.Bound {
		fmt.Fprintf(&declarations, "var r%d %s\n", r, f.spelled[r])
		fmt.Fprintf(&addresses, ", &r%d", r)
	}
	return fmt.Sprintf(`package main
import "host"
func F(bind host.Bind, do host.Do) func() {
goto declared // yaegi has made the variables already, and would make them again
var at int
var turns int
var failed bool
%sdeclared:
bind(&at, &failed%s)
return func() {
%s}
}`, &declarations, &addresses, &f.text)
}
