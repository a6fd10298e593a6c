//go:build !unix

package output

import (
	"errors"
	"io/fs"
	"os"
)

func inherited(int) (*os.File, error) { return nil, errors.ErrUnsupported }

func keepOwner(*os.File, fs.FileInfo) {}
