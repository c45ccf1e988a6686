package generic

import "cmp"

func CmpLess[T cmp.Ordered](x, y T) bool { return x < y || isNaN(x) && !isNaN(y) }

func CmpCompare[T cmp.Ordered](x, y T) int {
	switch {
	case x == y:
		return 0
	case CmpLess(x, y):
		return -1
	case CmpLess(y, x):
		return 1
	}
	return 0
}

func CmpOr[T comparable](values ...T) (first T) {
	for _, v := range values {
		if v != first {
			return v
		}
	}
	return first
}

func isNaN[T cmp.Ordered](x T) bool { return !(x <= x) }
