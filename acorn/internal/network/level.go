package network

// Protocol decides how routes compare.
type Protocol uint8

// The protocols.
const (
	BGP Protocol = iota
	OSPF
)

// ProtocolNames spells each Protocol as files do.
var ProtocolNames = []string{"bgp", "ospf"}

// Level is how much of a protocol's comparison routers are held to. Among one
// protocol's levels, a higher one is more precise.
type Level uint8

// The levels.
const (
	AnyLevel Level = iota
	LocalPrefLevel
	PathLenLevel
	MEDLevel
	CostLevel
	FullLevel // ties go to the sender with the lowest ID
)

// LevelNames spells each Level as users do.
var LevelNames = []string{"any", "lp", "pathlen", "med", "cost", "full"}

func (l Level) String() string { return LevelNames[l] }

var (
	levels = [][]Level{BGP: {AnyLevel, LocalPrefLevel, PathLenLevel, MEDLevel, FullLevel}, OSPF: {AnyLevel, CostLevel, FullLevel}}
	orders = [][]Attribute{BGP: {LocalPref, PathLen, MED}, OSPF: {Cost}}
)

// Levels returns the protocol's levels, least precise first.
func (p Protocol) Levels() []Level { return levels[p] }

// Order returns the attributes that a level compares, the weightiest first.
// LocalPref is better high, and the others low.
func (p Protocol) Order(level Level) []Attribute {
	order := orders[p]
	return order[:min(int(level), len(order))]
}

// Uses reports whether the protocol's routes have the attribute.
func (p Protocol) Uses(attribute Attribute) bool {
	return attribute == Comm || (attribute == Cost) == (p == OSPF)
}
