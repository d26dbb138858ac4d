// Command playground builds the playground into a folder that any static host can serve, and
// serves that folder on loopback. Building needs Node.js and npm.
//
//	go run ./playground build [FOLDER]
//	go run ./playground serve [-port N] [FOLDER]
package main

import (
	"cmp"
	"flag"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"time"
)

const usage = `usage: go run ./playground build [FOLDER]
       go run ./playground serve [-port N] [FOLDER]
FOLDER is dist/playground unless it is given.`

func main() {
	flags := flag.NewFlagSet("playground", flag.ExitOnError)
	flags.Usage = func() { fmt.Fprintln(os.Stderr, usage) }
	port := flags.Int("port", 8000, "")
	verb := ""
	if len(os.Args) > 1 {
		verb = os.Args[1]
		_ = flags.Parse(os.Args[2:]) // it exits on an error
	}
	if verb != "build" && verb != "serve" || flags.NArg() > 1 {
		flags.Usage()
		os.Exit(2)
	}
	folder, err := filepath.Abs(cmp.Or(flags.Arg(0), "dist/playground"))
	if err == nil && verb == "build" {
		err = build(folder)
	} else if err == nil {
		err = serve(folder, *port)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "playground:", err)
		os.Exit(1)
	}
}

func serve(folder string, port int) error {
	if _, err := os.Stat(filepath.Join(folder, engineFile)); err != nil {
		return fmt.Errorf("%s holds no playground; run `go run ./playground build` first", folder)
	}
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return fmt.Errorf("%w; -port chooses another", err)
	}
	fmt.Printf("http://%s/\n", listener.Addr())
	server := http.Server{Handler: http.FileServerFS(os.DirFS(folder)), ReadHeaderTimeout: time.Minute}
	return server.Serve(listener)
}
