MODULE_TOPDIR = ../..

PGM = i.cva

include $(MODULE_TOPDIR)/include/Make/Script.make

default: script
