MODULE_TOPDIR = ../..

PGM = i.change.detect

include $(MODULE_TOPDIR)/include/Make/Script.make

default: script
