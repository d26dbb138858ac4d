package kernel

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
)

// connection is the file in which Jupyter tells a kernel where to listen and how to sign.
type connection struct {
	Transport string `json:"transport"`
	IP        string `json:"ip"`
	Shell     int    `json:"shell_port"`
	Control   int    `json:"control_port"`
	IOPub     int    `json:"iopub_port"`
	Stdin     int    `json:"stdin_port"`
	Heartbeat int    `json:"hb_port"`
	Scheme    string `json:"signature_scheme"`
	// Key may be empty, which turns signing off, but may not be left out.
	Key      *string `json:"key"`
	CurveKey string  `json:"curve_secretkey"`
}

func readConnection(path string) (connection, error) {
	c := connection{Transport: "tcp", Scheme: "hmac-sha256"}
	text, err := os.ReadFile(path)
	if err != nil {
		return c, err
	}
	if err = json.Unmarshal(text, &c); err == nil {
		err = c.check()
	}
	if err != nil {
		return c, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

// check refuses what would make the kernel listen more widely, or trust more, than Jupyter means it to.
func (c connection) check() error {
	switch {
	case c.Transport != "tcp" && c.Transport != "ipc":
		return fmt.Errorf("the transport must be tcp or ipc, not %q", c.Transport)
	case c.IP == "":
		return errors.New("there is no ip to listen on")
	case min(c.Shell, c.Control, c.IOPub, c.Stdin, c.Heartbeat) <= 0:
		return errors.New("one of the five ports is missing")
	case c.Key == nil:
		return errors.New("there is no key")
	case c.Scheme != "hmac-sha256":
		return fmt.Errorf("the signature_scheme must be hmac-sha256, not %q", c.Scheme)
	case c.CurveKey != "":
		return errors.New("gdp cannot encrypt its connections")
	}
	return nil
}

func (c connection) listen(port int) (net.Listener, error) {
	if c.Transport == "ipc" {
		return net.Listen("unix", c.IP+"-"+strconv.Itoa(port))
	}
	return net.Listen("tcp", net.JoinHostPort(c.IP, strconv.Itoa(port)))
}
