"""MkDocs hooks that make the README the site's home page, so that its text is kept once."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (Path(config.docs_dir).parent / "README.md").read_text(encoding="utf-8")
    content = readme.replace("](docs/", "](").replace('src="docs/', 'src="')
    files.append(File.generated(config, "index.md", content=content))
    return files


def on_page_markdown(markdown: str, **context: object) -> str:
    return markdown.replace("](../README.md", "](index.md")
