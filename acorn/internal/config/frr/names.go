package frr

import (
	"cmp"
	"slices"
	"strings"

	"acorn-solve/acorn/internal/config/block"
	"acorn-solve/acorn/internal/config/model"
)

// listKind is a space of names, called as in the commands.
type listKind string

const (
	prefixList         listKind = "prefix-list"
	accessList         listKind = "access-list"
	pathList           listKind = "as-path access-list"
	communityList      listKind = "community-list"
	largeCommunityList listKind = "large-community-list"
	routeMap           listKind = "route-map"
)

type name struct {
	kind listKind
	text string
}

// names has whatever a line defines for others to use, before it or after.
type names struct {
	prefixes    map[name]*sequence[model.PrefixList, model.PrefixEntry]
	paths       map[name]*sequence[model.PathList, model.PathEntry]
	communities map[name]*sequence[model.CommunityList, model.CommunityEntry]
	routeMaps   map[string]*routeMapDraft
	clauses     []*clauseDraft // in the order of the lines that open them
	defined     map[name]bool
	uses        []model.Remark
}

func newNames() names {
	return names{
		prefixes:    map[name]*sequence[model.PrefixList, model.PrefixEntry]{},
		paths:       map[name]*sequence[model.PathList, model.PathEntry]{},
		communities: map[name]*sequence[model.CommunityList, model.CommunityEntry]{},
		routeMaps:   map[string]*routeMapDraft{}, defined: map[name]bool{},
	}
}

func (r *reader) use(kind listKind, text block.Value, at model.Position) name {
	r.uses = append(r.uses, model.Remark{At: at, Subject: string(text), What: string(kind)})
	return name{kind, string(text)}
}

func (r *reader) define(kind listKind, text block.Value) name {
	r.defined[name{kind, string(text)}] = true
	return name{kind, string(text)}
}

func (r *reader) undefined(at model.Position, what, text string) {
	r.router.Undefined = append(r.router.Undefined, model.Remark{At: at, Subject: text, What: what})
}

func (r *reader) finishNames() {
	for _, use := range r.uses {
		if !r.defined[name{listKind(use.What), use.Subject}] {
			r.router.Undefined = append(r.router.Undefined, use)
		}
	}
	// What a route map matches and sets has no bearing unless IPv4 uses the map.
	r.router.Unmodelled = slices.DeleteFunc(r.router.Unmodelled, func(line model.Remark) bool {
		after, _ := slices.BinarySearchFunc(r.clauses, line.At.Line, func(c *clauseDraft, number int) int { return cmp.Compare(c.at.Line, number) })
		inMap := after > 0 && (strings.HasPrefix(line.Subject, "match ") || strings.HasPrefix(line.Subject, "set "))
		if !inMap || r.clauses[after-1].owner.used {
			return false
		}
		const topic = "route maps that IPv4 does not use"
		if !slices.ContainsFunc(r.router.NotChecked, func(r model.Remark) bool { return r.Subject == topic }) {
			r.router.NotChecked = append(r.router.NotChecked, model.Remark{At: line.At, Subject: topic})
		}
		return true
	})
}
