// Package textfile reads text however it was saved, and writes files whole or not at all.
package textfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write makes the file at path hold what fill writes. If anything fails, a file that was there is left as it was.
// A symbolic link is followed and a file's permissions are kept. A device or a pipe is written directly.
func Write(path string, fill func(io.Writer) error) error {
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	old, err := os.Stat(target)
	if err == nil {
		// Opening also refuses a folder, and a read-only file that a rename would replace.
		file, err := os.OpenFile(target, os.O_WRONLY, 0)
		if err != nil {
			return cannotWrite(path, err)
		}
		if !old.Mode().IsRegular() {
			return fillAndClose(path, file, fill)
		}
		_ = file.Close() // nothing was written
	}

	draft := filepath.Join(filepath.Dir(target), ".gdp-"+rand.Text())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer func() { _ = os.Remove(draft) }() // gone already after a rename
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := fillAndClose(path, file, fill); err != nil {
		return err
	}
	return cannotWrite(path, os.Rename(draft, target))
}

// WriteString is Write for a text that is at hand.
func WriteString(path, text string) error {
	return Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func fillAndClose(path string, file *os.File, fill func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 1<<16)
	fillErr := fill(buffer)
	if fillErr != nil {
		_ = file.Close() // the first error is the one to report
		var failed *fs.PathError
		if errors.As(fillErr, &failed) && failed.Path == file.Name() {
			return cannotWrite(path, fillErr)
		}
		return fillErr
	}
	err := buffer.Flush()
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	return cannotWrite(path, err)
}

// cannotWrite restates a system error with the user's path in place of the draft's.
func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &fs.PathError{Op: "cannot write", Path: path, Err: err}
}
