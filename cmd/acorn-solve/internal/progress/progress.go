// Package progress shows a line of status on a terminal during a long run.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// Line is the status line of a stream. It stays silent unless that is a
// terminal, and is safe for concurrent use.
type Line struct {
	out    *os.File
	mutex  sync.Mutex
	status string
	read   int64 // bytes, since the status was set
	shown  bool
}

// Start returns the line and what stops it.
func Start(out *os.File) (line *Line, stop func()) {
	const quietAtFirst, interval = time.Second, 200 * time.Millisecond
	line = &Line{out: out}
	if !term.IsTerminal(int(out.Fd())) || os.Getenv("TERM") == "dumb" {
		return line, func() {}
	}
	stopped, ended := make(chan struct{}), make(chan struct{})
	go func(start time.Time) {
		defer close(ended)
		for wait := quietAtFirst; ; wait = interval {
			select {
			case <-time.After(wait):
				line.draw(time.Since(start))
			case <-stopped:
				line.Aside(func() {})
				return
			}
		}
	}(time.Now())
	return line, func() {
		close(stopped)
		<-ended
	}
}

const eraseLine = "\r\x1b[K"

func (l *Line) draw(elapsed time.Duration) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.status == "" {
		return
	}
	text := fmt.Sprintf("%.0fs %s", elapsed.Seconds(), l.status)
	if l.read > 0 {
		text += fmt.Sprintf(", %d MB", l.read>>20)
	}
	// A line that wraps could not be erased.
	if width, _, err := term.GetSize(int(l.out.Fd())); err == nil && width > 1 {
		text = fmt.Sprintf("%.*s", width-1, text)
	}
	fmt.Fprint(l.out, eraseLine, text)
	l.shown = true
}

// Set changes the status.
func (l *Line) Set(status string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.status, l.read = status, 0
}

// Aside clears the line while something else is printed.
func (l *Line) Aside(print func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.shown {
		fmt.Fprint(l.out, eraseLine)
		l.shown = false
	}
	print()
}

// Count returns a reader whose progress the line shows.
func (l *Line) Count(r io.Reader) io.Reader { return countingReader{r, l} }

type countingReader struct {
	io.Reader
	line *Line
}

func (c countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.line.mutex.Lock()
	defer c.line.mutex.Unlock()
	c.line.read += int64(n)
	return n, err
}
