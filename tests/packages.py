"""Checks of a Word or PowerPoint file as a zip of parts, with no help from the libraries that wrote it."""

import posixpath
from xml.etree import ElementTree
from zipfile import ZipFile

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SECRET = "OldClientSecret"


def parts(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def assert_sound(path):
    """No part is there twice, untyped or out of reach, and no relationship or reference dangles."""
    with ZipFile(path) as archive:
        names = [name.lower() for name in archive.namelist()]
    assert len(names) == len(set(names))
    content = parts(path)
    types = ElementTree.fromstring(content.pop("[Content_Types].xml"))
    overridden = {entry.get("PartName")[1:] for entry in types if entry.get("PartName")}
    extensions = {entry.get("Extension") for entry in types}
    assert overridden <= content.keys()
    assert all(name in overridden or name.rpartition(".")[2] in extensions for name in content)
    reached = set()
    owners = [name for name in content if not name.endswith(".rels")]
    for name in ["", *owners]:
        folder, file = posixpath.split(name)
        links = ElementTree.fromstring(content.get(posixpath.join(folder, "_rels", f"{file}.rels"), "<none/>"))
        inside = [link.get("Target") for link in links if link.get("TargetMode") != "External"]
        reached |= {posixpath.normpath(posixpath.join("/", folder, target))[1:] for target in inside}
        if name.endswith(".xml"):
            attributes = [pair for node in ElementTree.fromstring(content[name]).iter() for pair in node.items()]
            used = {key for attribute, key in attributes if RELATIONSHIPS in attribute and key}
            assert used <= {link.get("Id") for link in links}, name
    assert reached == set(owners)


def assert_no_trace(path):
    assert_sound(path)
    assert [name for name, content in parts(path).items() if SECRET.encode() in content] == []
    assert [name for name in parts(path) if "thumbnail" in name or "customXml" in name] == []


def attach(owner, part_class, uri, kind):
    """Give a part or a package a related part that holds the secret, and return the relationship's id."""
    package = getattr(owner, "package", owner)
    content = f"<old>{SECRET}</old>".encode()
    part = part_class(partname=uri, content_type="application/xml", blob=content, package=package)
    return owner.relate_to(part, f"{RELATIONSHIPS}/{kind}")
