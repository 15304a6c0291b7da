"""The fault trees and components into which Open-PSA sorts its definitions."""

from guasto.model.elements import Element


class Container(Element):
    """The label and attributes of a fault tree or component, named by its dotted path.

    An element names its own container, so one with neither label nor attributes is not recorded.
    """

    __slots__ = ()
