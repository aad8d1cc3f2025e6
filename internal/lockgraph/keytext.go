//go:build deadlock

package lockgraph

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// An identity stands for a key. Two are equal when their keys are, but an identity
// shares no memory with its key: a string may be a view of a buffer that is reused.
type identity struct {
	bytes []byte
	// pointer: it has an address, which another object may get once the key is idle.
	pointer bool
}

func (id *identity) add(key reflect.Value) {
	switch kind := key.Kind(); {
	case kind == reflect.String:
		id.addWord(uint64(key.Len()))
		id.bytes = append(id.bytes, key.String()...)
	case kind == reflect.Bool:
		id.bytes = strconv.AppendBool(id.bytes, key.Bool())
	case key.CanInt():
		id.addWord(uint64(key.Int()))
	case key.CanUint():
		id.addWord(key.Uint())
	case key.CanFloat():
		id.addFloat(key.Float())
	case key.CanComplex():
		id.addFloat(real(key.Complex()))
		id.addFloat(imag(key.Complex()))
	case kind == reflect.Interface && key.IsNil():
		id.addWord(0)
	case kind == reflect.Interface:
		id.addWord(uint64(reflect.ValueOf(key.Elem().Type()).Pointer())) // two types can have one name
		id.add(key.Elem())
	case kind == reflect.Array:
		for i := range key.Len() {
			id.add(key.Index(i))
		}
	case kind == reflect.Struct:
		for i := range key.NumField() {
			if key.Type().Field(i).Name != "_" { // which == skips
				id.add(key.Field(i))
			}
		}
	default:
		id.addWord(uint64(key.Pointer()))
		id.pointer = true
	}
}

func (id *identity) addWord(word uint64) { id.bytes = binary.AppendUvarint(id.bytes, word) }

func (id *identity) addFloat(f float64) {
	if f == 0 {
		f = 0 // and not -0, which is equal to it
	}
	id.addWord(math.Float64bits(f))
}

// describe neither calls the key's methods, which may take locks, nor reads what it
// points to, which others may be writing.
func describe(key reflect.Value) string {
	var parts []string
	switch key.Kind() {
	case reflect.Invalid:
		return "nil"
	case reflect.String:
		return strings.Clone(key.String())
	case reflect.Bool:
		return strconv.FormatBool(key.Bool())
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan:
		return fmt.Sprintf("%#x", key.Pointer())
	case reflect.Interface:
		return describe(key.Elem())
	case reflect.Array:
		for _, element := range key.Seq2() {
			parts = append(parts, describe(element))
		}
	case reflect.Struct:
		for field, value := range key.Fields() {
			parts = append(parts, field.Name+":"+describe(value))
		}
	default:
		return describeNumber(key)
	}
	return "{" + strings.Join(parts, " ") + "}"
}

func describeNumber(key reflect.Value) string {
	switch {
	case key.CanInt():
		return fmt.Sprint(key.Int())
	case key.CanUint():
		return fmt.Sprint(key.Uint())
	case key.CanFloat():
		return fmt.Sprint(key.Float())
	default:
		return fmt.Sprint(key.Complex())
	}
}
