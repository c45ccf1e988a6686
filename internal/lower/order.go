package lower

import "golang.org/x/tools/go/ssa"

func (f *function) schedule(block *ssa.BasicBlock) []ssa.Instruction { return block.Instrs }
