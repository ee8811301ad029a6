autocmd BufRead,BufNewFile *.irisrs setfiletype irisrs
