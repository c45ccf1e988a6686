package generic

import "iter"

// IterPull runs the sequence on a goroutine that takes turns with its caller.
func IterPull[V any](seq iter.Seq[V]) (next func() (V, bool), stop func()) {
	var (
		value, zero       V
		failure           any
		started, finished bool
	)
	wanted, yielded := make(chan bool), make(chan bool)
	produce := func() {
		defer func() {
			failure = recover()
			yielded <- false
		}()
		more := true
		seq(func(v V) bool {
			if more {
				value = v
				yielded <- true
				more = <-wanted
			}
			return more
		})
	}
	resume := func(more bool) {
		switch {
		case finished || !started && !more:
			finished = true
			return
		case started:
			wanted <- more
		default:
			started = true
			go produce()
		}
		if finished = !<-yielded; failure != nil {
			panic(failure)
		}
	}
	next = func() (V, bool) {
		if resume(true); finished {
			return zero, false
		}
		return value, true
	}
	return next, func() { resume(false) }
}

type pair[K, V any] struct {
	key   K
	value V
}

func IterPull2[K, V any](seq iter.Seq2[K, V]) (func() (K, V, bool), func()) {
	next, stop := IterPull(func(yield func(pair[K, V]) bool) {
		seq(func(k K, v V) bool { return yield(pair[K, V]{k, v}) })
	})
	return func() (K, V, bool) {
		p, ok := next()
		return p.key, p.value, ok
	}, stop
}
