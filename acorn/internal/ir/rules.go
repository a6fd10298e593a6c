package ir

import (
	"cmp"
	"math"
	"slices"

	"acorn-solve/acorn/internal/network"
	"acorn-solve/internal/input"
)

var (
	ruleKeys       = []string{"seq_num", "result", "match", "actions"}
	matchKeys      = []string{"match_attr", "match_vals"}
	pathMatchKeys  = []string{"type", "params"}
	actionKeys     = []string{"set_attr", "set_type", "set_val"}
	results        = []string{"deny", "permit"}
	matchAttrs     = []string{"comm", "tags", "aspath"}
	actionAttrs    = append(slices.Clone(network.AttributeNames), "tags")
	tagsActionAttr = int(network.Attributes)
)

func (r *reader) readRules() []network.Rule {
	var rules []network.Rule
	numbers := map[int64]bool{}
	r.array("rules", func() {
		at, rule := r.here(), r.readRule()
		if numbers[rule.Seq] {
			r.Failf(at, "two rules have seq_num %d", rule.Seq)
		}
		numbers[rule.Seq], rules = true, append(rules, rule)
	})
	slices.SortFunc(rules, func(a, b network.Rule) int { return cmp.Compare(a.Seq, b.Seq) })
	return rules
}

func (r *reader) readRule() network.Rule {
	rule := network.NewRule(0, false)
	r.fields("a rule", ruleKeys, 2, func(key string) {
		switch key {
		case "seq_num":
			rule.Seq = int64(r.integer("a sequence number", math.MaxUint32))
		case "result":
			rule.Permit = r.choice("result", results) == 1
		case "match":
			r.array("matches", func() { rule.Matches = append(rule.Matches, r.readMatch()) })
		default:
			var acted uint
			r.array("actions", func() { r.readAction(&rule, &acted) })
		}
	})
	if !rule.Permit {
		rule.Actions, rule.TagOp, rule.Tags = network.DefaultActions, network.Prop, nil
	}
	return rule
}

// nextInList looks at the first element of the list that comes next.
func (r *reader) nextInList() byte {
	for n := 1; r.Fill(n+1) && n < input.MaxToken; n++ {
		if b := r.Text[r.Pos+n]; b > ' ' {
			return b
		}
	}
	return ']'
}

// readMatch reads the values by their form, since their key may come first.
func (r *reader) readMatch() network.Match {
	var match network.Match
	var attribute, form string
	var valuesAt input.Position
	r.fields("a match", matchKeys, 2, func(key string) {
		if key == "match_attr" {
			attribute = matchAttrs[r.choice("match attribute", matchAttrs)]
			return
		}
		switch valuesAt = r.here(); {
		case r.Peek() == '{':
			form, match = "aspath", r.readPathMatch()
		case r.Peek() == '[' && r.nextInList() == '"':
			form, match = "tags", network.Match{Kind: network.TagIn, Tags: r.readTags()}
		default:
			form, match = "comm", network.Match{Kind: network.CommIn, Comms: r.readCommunities()}
		}
	})
	if attribute == "tags" && form == "comm" && len(match.Comms) == 0 {
		return network.Match{Kind: network.TagIn}
	}
	if attribute != form {
		wanted := map[string]string{"comm": "a list of numbers", "tags": "a list of strings", "aspath": `an object with "type" and "params"`}
		if form == "tags" {
			wanted["comm"] += useTags
		}
		r.Failf(valuesAt, "a match on %s takes %s", attribute, wanted[attribute])
	}
	return match
}

func (r *reader) readCommunities() []uint32 {
	values := []uint32{}
	r.array("communities", func() {
		if r.SkipSpace() == '"' {
			r.Failf(r.Position(), "expected a number for comm, found a string"+useTags)
		}
		values = append(values, r.uint32("a community"))
	})
	slices.Sort(values)
	return slices.Compact(values)
}

func (r *reader) readPathMatch() network.Match {
	var match network.Match
	var paramsAt input.Position
	var bare, nested bool
	router := func() {
		m := r.mention()
		r.pathMentions, match.Routers = append(r.pathMentions, m), append(match.Routers, int32(m.reference))
	}
	r.fields("a path match", pathMatchKeys, 2, func(key string) {
		if key == "type" {
			match.Kind = network.MatchKind(r.choice("path match", network.PathMatchNames))
			return
		}
		paramsAt = r.here()
		r.array("routers", func() {
			if r.SkipSpace() != '[' {
				bare = true
				router()
				return
			}
			nested = true
			at, before := r.Position(), len(match.Routers)
			if r.array("routers", router); len(match.Routers) == before {
				r.Failf(at, "a run in a sequence may not be empty")
			}
			match.RunEnds = append(match.RunEnds, len(match.Routers))
		})
	})
	if match.Kind == network.Sequence && bare {
		r.Failf(paramsAt, "sequence takes a list of runs, such as [[1, 2], [3]]")
	}
	if match.Kind != network.Sequence && nested {
		r.Failf(paramsAt, "%s takes a list of routers, not of lists", network.PathMatchNames[match.Kind])
	}
	return match
}

func (r *reader) readAction(rule *network.Rule, acted *uint) {
	var attribute int
	var action network.Action
	var tags []int32
	var hasNumber, hasText bool
	at := r.fields("an action", actionKeys, 2, func(key string) {
		switch next := r.SkipSpace(); {
		case key == "set_attr":
			attribute = r.choice("attribute", actionAttrs)
		case key == "set_type":
			action.Op = network.Op(r.choice("action", network.OpNames))
		case next == '[':
			tags = r.readTags()
		case next == '"':
			r.text("a value")
			hasText = true
		case next == 'n':
			r.skipValue(0) // null, or an error
		default:
			action.Value, hasNumber = r.uint32("a value"), true
		}
	})

	name, op := actionAttrs[attribute], network.OpNames[action.Op]
	onTags := attribute == tagsActionAttr
	switch arithmetic := action.Op == network.Incr || action.Op == network.Decr; {
	case *acted&(1<<attribute) != 0:
		r.Failf(at, "two actions on %s in one rule", name)
	case arithmetic && (onTags || attribute == int(network.Comm)), action.Op > network.Decr && !onTags:
		if attribute == int(network.Comm) && !arithmetic {
			name += ", which is one number" + useTags
		}
		r.Failf(at, "the action %s does not apply to %s", op, name)
	case attribute == int(network.Comm) && (hasText || tags != nil && action.Op != network.Prop):
		r.Failf(at, "%s on comm needs a number as its set_val"+useTags, op)
	case action.Op == network.Prop && hasText:
		r.Failf(at, "prop copies the sender's %s, and takes no string as its set_val", name)
	case action.Op == network.Prop:
		if hasNumber || tags != nil {
			r.warnf(at, "prop copies the sender's %s, so its set_val has no effect", name)
		}
		action.Value, tags = 0, nil
	case onTags && tags == nil:
		r.Failf(at, "%s on tags needs a list of strings as its set_val", op)
	case !onTags && !hasNumber:
		r.Failf(at, "%s on %s needs a number as its set_val", op, name)
	}
	if *acted |= 1 << attribute; onTags {
		rule.TagOp, rule.Tags = action.Op, tags
	} else {
		rule.Actions[attribute] = action
	}
}
