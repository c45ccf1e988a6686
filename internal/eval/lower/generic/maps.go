package generic

import "iter"

func MapsAll[M ~map[K]V, K comparable, V any](m M) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for k, v := range m {
			if !yield(k, v) {
				break
			}
		}
	}
}

func MapsKeys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K] {
	return func(yield func(K) bool) { MapsAll(m)(func(k K, _ V) bool { return yield(k) }) }
}

func MapsValues[M ~map[K]V, K comparable, V any](m M) iter.Seq[V] {
	return func(yield func(V) bool) { MapsAll(m)(func(_ K, v V) bool { return yield(v) }) }
}

func MapsInsert[M ~map[K]V, K comparable, V any](m M, seq iter.Seq2[K, V]) {
	for k, v := range seq {
		m[k] = v
	}
}

func MapsCollect[K comparable, V any](seq iter.Seq2[K, V]) map[K]V {
	m := map[K]V{}
	MapsInsert(m, seq)
	return m
}

func MapsCopy[M1 ~map[K]V, M2 ~map[K]V, K comparable, V any](dst M1, src M2) {
	MapsInsert(dst, MapsAll(src))
}

func MapsClone[M ~map[K]V, K comparable, V any](m M) (clone M) {
	if m != nil {
		clone = MapsCollect(MapsAll(m))
	}
	return clone
}

func MapsDeleteFunc[M ~map[K]V, K comparable, V any](m M, unwanted func(K, V) bool) {
	for k, v := range m {
		if unwanted(k, v) {
			delete(m, k)
		}
	}
}

func MapsEqual[M1, M2 ~map[K]V, K, V comparable](a M1, b M2) bool {
	return MapsEqualFunc(a, b, func(x, y V) bool { return x == y })
}

func MapsEqualFunc[M1 ~map[K]V1, M2 ~map[K]V2, K comparable, V1, V2 any](a M1, b M2, equal func(V1, V2) bool) bool {
	same := len(a) == len(b)
	for k, x := range a {
		y, present := b[k]
		if same = same && present && equal(x, y); !same {
			break
		}
	}
	return same
}
