"""SOAP plumbing: safe XML, schemas, WS-Security and the spyne service."""
