package output

import (
	"context"
	"os"
	"sync/atomic"
	"time"
)

// stream is an open file that others may write too: a pipe, a terminal, a log.
type stream struct {
	file    *os.File
	waiter  *waiter // nil for a regular file, which waits for no reader
	stalled atomic.Bool
}

func newStream(file *os.File, w *waiter) *stream {
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		w = nil
	}
	return &stream{file: file, waiter: w}
}

func (s *stream) Write(p []byte) (int, error) {
	if s.waiter == nil {
		return s.file.Write(p)
	}
	if s.stalled.Load() {
		return 0, s.waiter.ctx.Err()
	}
	n, err := await(s.waiter, func() (int, error) { return s.file.Write(p) })
	if err != nil && err == s.waiter.ctx.Err() {
		s.stalled.Store(true)
	}
	return n, err
}

func (*stream) commit() error { return nil }
func (*stream) discard()      {}

// ownStream is a stream that we opened, and so close.
type ownStream struct{ *stream }

func (s ownStream) commit() error { return s.file.Close() }

func (s ownStream) discard() { _ = s.file.Close() }

// waiter rations the waiting for readers once time is up. Results are still due
// then, so a reader that keeps up gets them all.
type waiter struct {
	ctx   context.Context
	ticks atomic.Int32 // left, for all outputs together
}

const tick, graceTicks = 50 * time.Millisecond, 6

func newWaiter(ctx context.Context) *waiter {
	w := &waiter{ctx: ctx}
	w.ticks.Store(graceTicks)
	return w
}

// await returns what call returns, or leaves it behind when the grace is spent.
func await[T any](w *waiter, call func() (T, error)) (none T, err error) {
	var result T
	var failure error
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		result, failure = call()
	}()
	select {
	case <-ended:
		return result, failure
	case <-w.ctx.Done():
	}
	for {
		select {
		case <-ended:
			return result, failure
		case <-time.After(tick):
			if w.ticks.Add(-1) <= 0 {
				return none, w.ctx.Err()
			}
		}
	}
}
