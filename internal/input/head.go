package input

import (
	"context"
	"io"
)

// HeadSize is how much of a text's start is kept, to tell what kind of file it is.
const HeadSize = 64 << 10

// Refusal is the error of a parser for a text that it does not accept.
type Refusal struct {
	err error
	// Head is the start of the text, which may be meant for another parser.
	Head []byte
}

func (r *Refusal) Error() string { return r.err.Error() }
func (r *Refusal) Unwrap() error { return r.err }

// ReadHead returns as much of the start of r's text as can be decoded.
func ReadHead(ctx context.Context, r io.Reader) (head []byte) {
	_ = Parse(ctx, "", r, func(s *Source) { head = s.wholeHead() }) // this parser never fails
	return head
}

func (s *Source) keepHead(next chunk) {
	text := next.data[next.headroom:]
	s.head = append(s.head, text[:min(len(text), HeadSize-len(s.head))]...)
}

// wholeHead reads on until the head is full. Nothing can be parsed after it.
func (s *Source) wholeHead() []byte {
	for len(s.head) < HeadSize && !s.ended {
		select {
		case next := <-s.chunks:
			s.keepHead(next)
			s.ended = next.err != nil
		case <-s.ctx.Done():
			s.ended = true
		}
	}
	return s.head
}
