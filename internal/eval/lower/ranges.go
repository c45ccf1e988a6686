package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
)

// rangeOverLengths turns a range over the indices of an array into one over its length, where the
// language says that the array is not evaluated. go/ssa would load it, and so fault on a nil pointer.
func rangeOverLengths(file *ast.File, info *types.Info) {
	for node := range ast.Preorder(file) {
		loop, ok := node.(*ast.RangeStmt)
		if !ok || loop.Value != nil || kindOf(info.TypeOf(loop.X)) != reflect.Array || hasEffects(loop.X) {
			continue
		}
		length := constant.MakeInt64(int64(arrayLen(info.TypeOf(loop.X))))
		loop.X = &ast.BasicLit{ValuePos: loop.X.Pos(), Kind: token.INT, Value: length.String()}
		info.Types[loop.X] = types.TypeAndValue{Type: intType, Value: length}
	}
}

func hasEffects(e ast.Expr) bool {
	for node := range ast.Preorder(e) {
		_, calls := node.(*ast.CallExpr)
		if unary, ok := node.(*ast.UnaryExpr); calls || ok && unary.Op == token.ARROW {
			return true
		}
	}
	return false
}
