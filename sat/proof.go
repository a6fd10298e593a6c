package sat

import (
	"encoding/binary"
	"errors"
	"io"
	"strconv"
)

// proofWriter writes DRAT. Every clause that the solver derives follows from
// earlier ones by unit propagation, so the proof needs no RAT steps and stays
// valid when clauses are added between calls. A nil writer writes nothing.
type proofWriter struct {
	out    io.Writer
	binary bool
	buffer []byte
	err    error
}

var errTheoryInProof = errors.New("sat: DRAT cannot express the reasoning of a theory")

func (p *proofWriter) add(clause []Lit) {
	if p != nil {
		p.write('a', clause)
	}
}

func (p *proofWriter) delete(clause []Lit) {
	if p != nil {
		p.write('d', clause)
	}
}

func (p *proofWriter) write(kind byte, clause []Lit) {
	const flushSize = 1 << 16
	if p.binary {
		p.buffer = append(p.buffer, kind)
		for _, l := range clause {
			p.buffer = binary.AppendUvarint(p.buffer, uint64(l))
		}
		p.buffer = append(p.buffer, 0)
	} else {
		if kind == 'd' {
			p.buffer = append(p.buffer, "d "...)
		}
		for _, l := range clause {
			p.buffer = append(strconv.AppendInt(p.buffer, int64(l.Int()), 10), ' ')
		}
		p.buffer = append(p.buffer, "0\n"...)
	}
	if len(p.buffer) >= flushSize {
		p.flush()
	}
}

func (p *proofWriter) flush() {
	if p == nil || len(p.buffer) == 0 {
		return
	}
	if p.err == nil {
		_, p.err = p.out.Write(p.buffer)
	}
	p.buffer = p.buffer[:0]
}
