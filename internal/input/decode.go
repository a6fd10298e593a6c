package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"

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
