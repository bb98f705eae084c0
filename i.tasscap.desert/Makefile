MODULE_TOPDIR = ../..

PGM = i.tasscap.desert

include $(MODULE_TOPDIR)/include/Make/Script.make

default: script
