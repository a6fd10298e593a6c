package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decode returns r's text as UTF-8, whatever it was compressed with or saved as.
func decode(r io.Reader) (io.Reader, error) {
	buffered, head, err := peek(r)
	if err != nil {
		return nil, err
	}
	unpacked, err := decompress(buffered, head)
	if err != nil {
		return nil, err
	}
	if unpacked != nil {
		if buffered, head, err = peek(unpacked); err != nil {
			return nil, err
		}
	}
	if bytes.HasPrefix(head, []byte("\xef\xbb\xbf")) {
		_, err = buffered.Discard(3)
		return buffered, err
	}
	if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(buffered), nil
	}
	return buffered, nil
}

func peek(r io.Reader) (*bufio.Reader, []byte, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(6)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return buffered, head, err
}

// decompress returns nil if r is not compressed.
func decompress(r *bufio.Reader, head []byte) (io.Reader, error) {
	has := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	var a archive
	var err error
	switch {
	case has("\x1f\x8b"):
		a.format = "gzip"
		a.Reader, err = gzip.NewReader(r)
	case has("BZh"):
		a.format, a.Reader = "bzip2", bzip2.NewReader(r)
	case has("\xfd7zXZ\x00"):
		a.format = "xz"
		a.Reader, err = newXZReader(r)
	case has("PK\x03\x04"), has("\x28\xb5\x2f\xfd"):
		return nil, errors.New("this is a zip or zstd archive; unpack it, or use gzip, bzip2 or xz")
	default:
		return nil, nil
	}
	if err != nil {
		return nil, a.damaged(err)
	}
	return a, nil
}

// archive names the format in the errors of a decompressor.
type archive struct {
	io.Reader
	format string
}

func (a archive) Read(p []byte) (int, error) {
	n, err := a.Reader.Read(p)
	if err != nil && err != io.EOF {
		err = a.damaged(err)
	}
	return n, err
}

func (a archive) damaged(cause error) error {
	// Not wrapped: a cause of io.EOF must not look like a proper end.
	return fmt.Errorf("the %s archive is cut short or damaged (%s)", a.format, cause.Error())
}

// xzReader insists on the stream's footer. The library takes a stream that was
// cut off between two blocks for a whole one.
type xzReader struct {
	text   io.Reader
	packed tailReader
}

func newXZReader(r io.Reader) (io.Reader, error) {
	x := &xzReader{packed: tailReader{Reader: r}}
	var err error
	x.text, err = xz.NewReader(&x.packed)
	return x, err
}

func (x *xzReader) Read(p []byte) (int, error) {
	n, err := x.text.Read(p)
	if err == io.EOF && x.packed.last != [2]byte{'Y', 'Z'} {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// tailReader remembers the last two bytes that were not padding.
type tailReader struct {
	io.Reader
	last [2]byte
}

func (t *tailReader) Read(p []byte) (int, error) {
	n, err := t.Reader.Read(p)
	read := bytes.TrimRight(p[:n], "\x00")
	for _, b := range read[max(0, len(read)-2):] {
		t.last = [2]byte{t.last[1], b}
	}
	return n, err
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the
// zero bytes of a first character that is ASCII, as it is in all our formats.
func wideEncoding(head []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), len(head) > 1 && head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case has("\xfe\xff"), len(head) > 1 && head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
