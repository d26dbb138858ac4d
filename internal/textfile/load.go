package textfile

import (
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

const (
	// maxBytes is the most that a file may hold, packed or unpacked.
	maxBytes = 1 << 30
	// So that a small file cannot fill the memory, it may unpack to freeBytes and mostPacking times its
	// size. Models and tables reach a fifth of that; a run of one byte reaches four times as much.
	freeBytes, mostPacking = 1 << 20, 250
)

// ErrTooLarge marks a file that is over a limit.
var ErrTooLarge = errors.New("the file holds more than the limit of 1 GiB")

// CheckUnpacked refuses a size that a packed file may not unpack to.
func CheckUnpacked(packed int, unpacked uint64) error {
	switch {
	case unpacked > maxBytes:
		return ErrTooLarge
	case unpacked > mostUnpacked(packed):
		return fmt.Errorf("%.0wthe file unpacks to more than the limit of %d times its size", ErrTooLarge, mostPacking)
	}
	return nil
}

func mostUnpacked(packed int) uint64 { return min(freeBytes+mostPacking*uint64(packed), maxBytes) }

// ReadBytes is os.ReadFile within the limit, and with an error that is worded for a user.
func ReadBytes(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > maxBytes {
		return nil, cannotRead(path, ErrTooLarge)
	}
	data, err := os.ReadFile(path)
	return data, cannotRead(path, err)
}

func cannotRead(path string, err error) error {
	if err == nil {
		return nil
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return &fs.PathError{Op: "cannot read", Path: path, Err: err}
}

// LoadFile is Load for a file. Its error is a *fs.PathError.
func LoadFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", cannotRead(path, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	info, err := file.Stat()
	if err != nil {
		return "", cannotRead(path, err)
	}
	text, err := load(file, info.Size())
	return text, cannotRead(path, err)
}

// Load returns all the bytes of r, unpacked if they start as gzip does.
func Load(r io.Reader) (string, error) { return load(r, 0) }

func load(r io.Reader, size int64) (string, error) {
	text, err := readAll(r, size, maxBytes)
	if err != nil || !strings.HasPrefix(text, "\x1f\x8b") {
		return text, err
	}
	if text, err = unpack(text); err != nil && !errors.Is(err, ErrTooLarge) {
		err = fmt.Errorf("the gzipped data is damaged or cut off (%w)", err)
	}
	return text, err
}

// unpack believes the size in the last four bytes only as far as it is likely. Otherwise it counts
// the bytes first, so that a file over the limit is refused without being kept.
func unpack(packed string) (string, error) {
	const likelyPacking = 32
	unpacker, err := gzip.NewReader(strings.NewReader(packed))
	if err != nil {
		return "", err
	}
	size := int64(binary.LittleEndian.Uint32([]byte(packed[len(packed)-4:])))
	if size <= min(likelyPacking*int64(len(packed)), maxBytes) {
		if text, err := readAll(unpacker, size, size); !errors.Is(err, ErrTooLarge) {
			return text, err
		}
	}
	if err = unpacker.Reset(strings.NewReader(packed)); err == nil {
		size, err = io.Copy(io.Discard, io.LimitReader(unpacker, int64(mostUnpacked(len(packed)))+1))
	}
	if err = errors.Join(err, CheckUnpacked(len(packed), uint64(size)), unpacker.Reset(strings.NewReader(packed))); err != nil {
		return "", err
	}
	return readAll(unpacker, size, size)
}

func readAll(r io.Reader, size, limit int64) (string, error) {
	if size > limit {
		return "", ErrTooLarge
	}
	var text strings.Builder
	text.Grow(int(size))
	if _, err := io.Copy(&text, io.LimitReader(r, limit)); err != nil {
		return "", err
	}
	switch more, err := io.CopyN(io.Discard, r, 1); {
	case more > 0:
		return "", ErrTooLarge
	case !errors.Is(err, io.EOF):
		return "", err
	}
	return text.String(), nil
}
