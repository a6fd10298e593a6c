// Package frrlab runs configurations on FRR's own daemons, to see which routes
// real routers install. Each router has a network namespace that the lab makes
// and removes, and nothing in it is joined to the machine's own network.
package frrlab

import (
	"fmt"
	"maps"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

const daemonFolder = "/usr/lib/frr"

// daemons has the start of a line that calls for each, with zebra first.
var daemons = [][2]string{{"zebra", ""}, {"staticd", "ip route "}, {"ospfd", "router ospf"}, {"isisd", "router isis"}, {"bgpd", "router bgp"}}

// Port is an interface of a router.
type Port struct{ Router, Interface string }

// Network is what to run. Interfaces in one subnet are joined, as are the ends of a cable.
type Network struct {
	Configs map[string]string // by router; indented as FRR writes them
	Cables  [][2]Port
	// Failed has pairs of routers whose shared links are missing.
	Failed [][2]string
}

type lab struct {
	t       *testing.T
	routers []string
	configs map[string]string
	homes   map[string]string // the base of each is the name of its namespace
}

func (l *lab) namespace(router string) string { return filepath.Base(l.homes[router]) }

func (l *lab) run(command ...string) []byte {
	l.t.Helper()
	output, err := exec.Command(command[0], command[1:]...).CombinedOutput()
	if err != nil {
		l.t.Fatalf("%s: %v\n%s", strings.Join(command, " "), err, output)
	}
	return output
}

func (l *lab) ip(router, command string) {
	l.t.Helper()
	l.run(append([]string{"ip", "-n", l.namespace(router)}, strings.Fields(command)...)...)
}

// Routes starts a network, and returns its routes once they rest. It skips the test where it cannot run.
func Routes(t *testing.T, network Network) []Route {
	for _, program := range []string{"ip", "vtysh", daemonFolder + "/zebra"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("skipped: FRR's daemons need %s", program)
		}
	}
	if os.Geteuid() != 0 {
		t.Skip("skipped: FRR's daemons need root")
	}
	l := &lab{t, slices.Sorted(maps.Keys(network.Configs)), network.Configs, map[string]string{}}
	for _, router := range l.routers {
		l.makeNamespace(router)
	}
	for i, ports := range segments(network) {
		l.join(i, ports)
	}
	for _, router := range l.routers {
		l.boot(router, network.Configs[router])
	}
	return l.settled()
}

func (l *lab) makeNamespace(router string) {
	home, err := os.MkdirTemp("", "acorn-frr-")
	if err != nil {
		l.t.Fatal(err)
	}
	l.t.Cleanup(func() { os.RemoveAll(home) })
	l.homes[router] = home
	if output, err := exec.Command("ip", "netns", "add", l.namespace(router)).CombinedOutput(); err != nil {
		l.t.Skipf("skipped: cannot make a network namespace: %s", output)
	}
	l.t.Cleanup(func() { l.run("ip", "netns", "delete", l.namespace(router)) })
	l.run("chown", "frr:frr", home)
	l.run("ip", "netns", "exec", l.namespace(router), "sh", "-ec",
		"ip link set lo up; cd /proc/sys/net/ipv4; echo 1 >ip_forward; for f in conf/*/rp_filter; do echo 0 >$f; done")
}

// segments lists the ports that are joined, and those that stand alone.
func segments(network Network) (all [][]Port) {
	subnets, placed := map[netip.Prefix]int{}, map[Port]bool{}
	for _, cable := range network.Cables {
		all, placed[cable[0]], placed[cable[1]] = append(all, cable[:]), true, true
	}
	for _, router := range slices.Sorted(maps.Keys(network.Configs)) {
		port := Port{Router: router}
		for line := range strings.Lines(network.Configs[router]) {
			if name, ok := strings.CutPrefix(line, "interface "); ok {
				port.Interface = strings.TrimSpace(name)
			}
			address, err := netip.ParsePrefix(strings.TrimSpace(strings.TrimPrefix(line, " ip address ")))
			if err != nil || port.Interface == "lo" || placed[port] {
				continue
			}
			if _, known := subnets[address.Masked()]; !known {
				subnets[address.Masked()], all = len(all), append(all, nil)
			}
			i := subnets[address.Masked()]
			all[i], placed[port] = append(all[i], port), true
		}
	}
	for _, pair := range network.Failed {
		for i, ports := range all {
			named := func(p Port) bool { return slices.Contains(pair[:], p.Router) }
			if rest := slices.DeleteFunc(slices.Clone(ports), named); len(ports)-len(rest) > 1 {
				all[i] = rest
			}
		}
	}
	return all
}

// join uses a wire for two ports, and otherwise a bridge in a namespace of its own.
func (l *lab) join(number int, ports []Port) {
	wire := func(a, b Port) {
		l.ip(a.Router, fmt.Sprintf("link add name %s up type veth peer name %s netns %s", a.Interface, b.Interface, l.namespace(b.Router)))
		l.ip(b.Router, "link set up dev "+b.Interface)
	}
	switch len(ports) {
	case 0:
	case 1:
		wire(ports[0], Port{ports[0].Router, fmt.Sprint("loose", number)})
	case 2:
		wire(ports[0], ports[1])
	default:
		bridge := fmt.Sprint("bridge ", number)
		l.makeNamespace(bridge)
		l.ip(bridge, "link add name hub up type bridge")
		for i, port := range ports {
			wire(port, Port{bridge, fmt.Sprint("port", i)})
			l.ip(bridge, fmt.Sprintf("link set master hub dev port%d", i))
		}
	}
}

var (
	interfaceLine = regexp.MustCompile(`(?m)^interface \S+$`)
	isisLine      = regexp.MustCompile(`(?m)^ ip router isis \S+$`)
	isisBlock     = regexp.MustCompile(`(?m)^router isis \S+$`)
	neighborLine  = regexp.MustCompile(`(?m)^( neighbor \S+) (interface .*|remote-as \S+)$`)
)

// hurried shortens the timers, which changes no route.
func hurried(config string) string {
	if strings.Contains(config, "router ospf") {
		config = interfaceLine.ReplaceAllString(config, "$0\n ip ospf hello-interval 1\n ip ospf dead-interval 6")
	}
	config = isisLine.ReplaceAllString(config, "$0\n isis hello-interval 1")
	return neighborLine.ReplaceAllString(config, "$0\n$1 timers connect 1")
}

func (l *lab) boot(router, config string) {
	home := l.homes[router]
	for name, text := range map[string]string{"frr.conf": hurried(config), "vtysh.conf": ""} {
		if err := os.WriteFile(filepath.Join(home, name), []byte(text), 0o644); err != nil {
			l.t.Fatal(err)
		}
	}
	for _, daemon := range daemons {
		if strings.Contains("\n"+config, "\n"+daemon[1]) {
			l.start(router, daemon[0])
		}
	}
	// These must be in force before anything starts a timer.
	if process := isisBlock.FindString(config); process != "" {
		l.vtysh(router, "-c", "configure", "-c", process, "-c", "lsp-gen-interval 1", "-c", "spf-interval 1")
	}
	l.vtysh(router, "--boot")
}

func (l *lab) start(router, daemon string) {
	home := l.homes[router]
	cmd := exec.Command("ip", "netns", "exec", l.namespace(router), filepath.Join(daemonFolder, daemon), "--config_file", os.DevNull, "--vty_port", "0",
		"--limit-fds", "1024", "--vty_socket", home, "--socket", filepath.Join(home, "zebra.api"), "--pid_file", filepath.Join(home, daemon+".pid"))
	if err := cmd.Start(); err != nil {
		l.t.Fatal(err)
	}
	l.t.Cleanup(func() {
		_, _ = cmd.Process.Kill(), cmd.Wait()
		os.RemoveAll(fmt.Sprintf("/var/tmp/frr/%s.%d", daemon, cmd.Process.Pid)) // where it buffers its log
	})
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(filepath.Join(home, daemon+".vty")); err == nil {
			return
		}
	}
	l.t.Fatalf("%s did not start on %s", daemon, router)
}

func (l *lab) vtysh(router string, args ...string) []byte {
	l.t.Helper()
	return l.run(append([]string{"ip", "netns", "exec", l.namespace(router), "vtysh", "--vty_socket", l.homes[router], "--config_dir", l.homes[router]}, args...)...)
}
